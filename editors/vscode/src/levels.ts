// Colours each name by its level. Themes know nothing of levels, so this reads the modifiers of the
// semantic tokens, and lays its own colours over the text. It asks for the tokens itself, because
// VS Code does not while semantic highlighting is off.

import * as vscode from "vscode";
import { SemanticTokensRequest } from "vscode-languageclient/node";

import { afterChanges } from "./changes";
import type { Server } from "./server";

const delayMs = 150;
const coloursSetting = "sfun.colours.levels";

const shades = ["top", "middle1", "middle2", "middle3", "middle4"];
const numbersPerToken = 5;

interface Style {
  modifiers: string[];
  decoration: vscode.TextEditorDecorationType;
}

function stylesFor(shade: string): Style[] {
  const color = new vscode.ThemeColor(`sfun.${shade}`);
  const create = (options: vscode.DecorationRenderOptions): vscode.TextEditorDecorationType =>
    vscode.window.createTextEditorDecorationType({ ...options, rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed });
  return [
    { modifiers: ["secret", shade], decoration: create({ color, fontWeight: "bold" }) },
    { modifiers: ["holdsSecret", shade], decoration: create({ borderColor: color, borderStyle: "dotted", borderWidth: "0 0 2px 0" }) },
  ];
}

export class LevelColours implements vscode.Disposable {
  private readonly styles = shades.flatMap(stylesFor);
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly server: Server) {
    const refresh = (): Promise<void> => this.refresh();
    this.subscriptions = [
      vscode.window.onDidChangeVisibleTextEditors(refresh),
      server.onDidChangeState(refresh),
      afterChanges(server, delayMs, refresh),
    ];
  }

  private async refresh(): Promise<void> {
    await Promise.all(vscode.window.visibleTextEditors.map((editor): Promise<void> => this.paint(editor)));
  }

  private async paint(editor: vscode.TextEditor): Promise<void> {
    const { version } = editor.document;
    const ranges = await this.rangesIn(editor.document);
    // After an edit the answer is of another text, and a newer one is on its way.
    if (version === editor.document.version) {
      this.styles.forEach(({ decoration }, index): void => {
        editor.setDecorations(decoration, ranges[index] ?? []);
      });
    }
  }

  /** Those of each style. There are none unless the server says so now. */
  private async rangesIn(document: vscode.TextDocument): Promise<vscode.Range[][]> {
    const { client } = this.server;
    const legend = client?.initializeResult?.capabilities.semanticTokensProvider?.legend.tokenModifiers;
    const isOn = vscode.workspace.getConfiguration().get<unknown>(coloursSetting) !== false;
    if (!client || !legend || !isOn || document.languageId !== "sfun") {
      return [];
    }
    const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(document);
    const tokens = await client.sendRequest(SemanticTokensRequest.type, { textDocument }).catch((): null => null);
    return tokens && client === this.server.client ? this.decode(tokens.data, legend) : [];
  }

  private decode(data: number[], legend: string[]): vscode.Range[][] {
    const masks = this.styles.map(({ modifiers }): number => modifiers.reduce((mask, name): number => mask | (1 << legend.indexOf(name)), 0));
    const ranges = masks.map((): vscode.Range[] => []);
    let [line, column] = [0, 0];
    for (let at = 0; at < data.length; at += numbersPerToken) {
      const [lines = 0, columns = 0, length = 0, , modifiers = 0] = data.slice(at, at + numbersPerToken);
      [line, column] = [line + lines, (lines === 0 ? column : 0) + columns];
      ranges[masks.findIndex((mask): boolean => (modifiers & mask) === mask)]?.push(new vscode.Range(line, column, line, column + length));
    }
    return ranges;
  }

  dispose(): void {
    vscode.Disposable.from(...this.subscriptions, ...this.styles.map((style): vscode.TextEditorDecorationType => style.decoration)).dispose();
  }
}
