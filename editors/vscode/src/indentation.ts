// Catches up with a fast typist. VS Code drops the server's edits for a keystroke if the next one
// comes first, so the lines that were typed are asked about again when the typing pauses.

import * as vscode from "vscode";
import { DocumentOnTypeFormattingRequest } from "vscode-languageclient/node";

import type { Server } from "./server";

const pauseMs = 100;

/** A key, and the line that the cursor was on after it. */
interface Keystroke {
  key: string;
  line: number;
}

export class Indentation implements vscode.Disposable {
  private document: vscode.TextDocument | undefined;
  /** Those whose edits may have been dropped, the earliest first. */
  private pending: Keystroke[] = [];
  /** A closing bracket that is still ahead of the cursor. In a comment, the server cannot tell that it is spare. */
  private carried: Keystroke[] = [];
  private timer: NodeJS.Timeout | undefined;
  private isBusy = false;
  private readonly listener = vscode.workspace.onDidChangeTextDocument((event): void => {
    this.note(event);
  });

  constructor(private readonly server: Server) {}

  private note({ document, contentChanges, reason }: vscode.TextDocumentChangeEvent): void {
    const [change] = contentChanges;
    if (document.languageId !== "sfun" || change === undefined) {
      return;
    }
    const lastLine = this.pending.at(-1)?.line ?? 0;
    const movesLines = contentChanges.some(({ range, text }): boolean => range.start.line < lastLine && (!range.isSingleLine || text.includes("\n")));
    // What the user has undone or redone stays so.
    if (document !== this.document || reason !== undefined || movesLines) {
      [this.document, this.pending, this.carried] = [document, [], []];
    }
    if (reason === undefined && /^(\r?\n[ \t]*){1,2}$/.test(change.text)) {
      this.pending.push({ key: "\n", line: change.range.start.line + 1 }, ...this.carried.splice(0));
    } else if (reason === undefined && /^[)\]}]$/.test(change.text)) {
      this.pending.push({ key: change.text, line: change.range.start.line });
    }
    this.soon();
  }

  private soon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout((): void => void this.catchUp(), pauseMs);
  }

  private async catchUp(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (this.isBusy) {
      this.soon();
      return;
    }
    this.isBusy = true;
    try {
      for (let next = this.pending[0]; editor && next && (await this.settle(editor, next)); next = this.pending[0]) {
        this.pending = this.pending.filter((keystroke): boolean => keystroke !== next);
      }
    } finally {
      this.isBusy = false;
    }
  }

  /** Returns false if the user has typed on meanwhile. Then it is tried again at the next pause. */
  private async settle(editor: vscode.TextEditor, { key, line }: Keystroke): Promise<boolean> {
    const [{ client }, { document, selection }] = [this.server, editor];
    const isWanted = vscode.workspace.getConfiguration("editor", document).get<unknown>("formatOnType") === true;
    if (!client || !isWanted || document !== this.document || selection.active.line < line - 1) {
      return true;
    }
    const { version } = document;
    // A bracket that was not typed over has stayed ahead of the cursor, so that is where to ask.
    const answer = await client
      .sendRequest(DocumentOnTypeFormattingRequest.type, {
        textDocument: client.code2ProtocolConverter.asTextDocumentIdentifier(document),
        position: client.code2ProtocolConverter.asPosition(key === "\n" && selection.active.line !== line ? new vscode.Position(line, 0) : selection.active),
        ch: key,
        options: { tabSize: 2, insertSpaces: true },
      })
      .catch((): null => null);
    const edits = (await client.protocol2CodeConverter.asTextEdits(answer)) ?? [];
    const apply = (builder: vscode.TextEditorEdit): void => {
      for (const { range, newText } of edits) {
        // A replacement would select its text if the cursor is at its place.
        builder.delete(range);
        builder.insert(range.end, newText);
      }
    };
    if (version !== document.version) {
      return false;
    }
    if (edits.length === 0) {
      if (document.lineAt(selection.active.line).text[selection.active.character] === key) {
        this.carried = [{ key, line }];
      }
      return true;
    }
    const isApplied = await editor.edit(apply, { undoStopBefore: false, undoStopAfter: false });
    if (isApplied) {
      await suggestAgain(editor);
    }
    return isApplied;
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.listener.dispose();
  }
}

/** VS Code closes the suggestions for a word whose line is indented anew. */
async function suggestAgain({ document, selection }: vscode.TextEditor): Promise<void> {
  const setting = vscode.workspace.getConfiguration("editor", document).get<boolean | { other?: boolean | string }>("quickSuggestions");
  const inCode = typeof setting === "object" ? setting.other : setting;
  const isAtEndOfWord = document.getWordRangeAtPosition(selection.active)?.end.isEqual(selection.active) === true;
  if (inCode !== false && inCode !== "off" && isAtEndOfWord) {
    await vscode.commands.executeCommand("editor.action.triggerSuggest", { auto: true });
  }
}
