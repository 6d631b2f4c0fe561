// Takes the user to a place, and back to where they were.

import * as vscode from "vscode";

/** An editor as the user left it. */
export class Bookmark {
  private readonly uri: vscode.Uri;
  private readonly viewColumn: vscode.ViewColumn | undefined;
  private readonly selection: vscode.Selection;
  private readonly visible: vscode.Range | undefined;
  private readonly isPreview: boolean;

  constructor(editor: vscode.TextEditor) {
    this.uri = editor.document.uri;
    this.viewColumn = editor.viewColumn;
    this.selection = editor.selection;
    this.visible = editor.visibleRanges[0];
    this.isPreview = vscode.window.tabGroups.all.find((group): boolean => group.viewColumn === editor.viewColumn)?.activeTab?.isPreview ?? false;
  }

  /** A preview tab may have been replaced meanwhile, so the file is opened anew. */
  async goBack(): Promise<void> {
    const editor = await vscode.window.showTextDocument(this.uri, { viewColumn: this.viewColumn, preview: this.isPreview, selection: this.selection });
    editor.selection = this.selection;
    if (this.visible && !this.visible.contains(editor.visibleRanges[0] ?? this.visible)) {
      editor.revealRange(this.visible, vscode.TextEditorRevealType.InCenter);
    }
  }

  /** In an editor that shows the file already, or else in this one's group. */
  async visit({ uri, range }: vscode.Location, preserveFocus: boolean): Promise<void> {
    const showing = vscode.window.visibleTextEditors.filter((editor): boolean => editor.document.uri.toString() === uri.toString());
    const columns = showing.map((editor): vscode.ViewColumn | undefined => editor.viewColumn);
    const viewColumn = columns.includes(this.viewColumn) ? this.viewColumn : (columns[0] ?? this.viewColumn);
    await vscode.window.showTextDocument(uri, { viewColumn, preserveFocus, preview: true, selection: new vscode.Range(range.start, range.start) });
  }
}
