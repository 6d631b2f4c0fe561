// Fades all but a slice of the code, and marks one step in it.

import * as vscode from "vscode";

function rangesIn(document: vscode.TextDocument, locations: vscode.Location[]): vscode.Range[] {
  return locations.filter((it): boolean => it.uri.toString() === document.uri.toString()).map((it): vscode.Range => it.range);
}

function allBut(document: vscode.TextDocument, kept: vscode.Range[]): vscode.Range[] {
  const gaps: vscode.Range[] = [];
  let from = new vscode.Position(0, 0);
  for (const { start, end } of kept.sort((a, b): number => a.start.compareTo(b.start))) {
    if (start.isAfter(from)) {
      gaps.push(new vscode.Range(from, start));
    }
    from = end.isAfter(from) ? end : from;
  }
  return [...gaps, new vscode.Range(from, document.lineAt(document.lineCount - 1).range.end)];
}

export class Spotlight implements vscode.Disposable {
  private slice: vscode.Location[] | undefined;
  private step: vscode.Location | undefined;
  private readonly faded = vscode.window.createTextEditorDecorationType({ opacity: "0.3" });
  private readonly marked = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("sfun.step"),
    borderRadius: "3px",
  });
  private readonly listener = vscode.window.onDidChangeVisibleTextEditors((): void => {
    this.show(this.slice, this.step);
  });

  /** Nothing is faded without a `slice`. */
  show(slice: vscode.Location[] | undefined, step: vscode.Location | undefined): void {
    [this.slice, this.step] = [slice, step];
    const steps = step ? [step] : [];
    for (const editor of vscode.window.visibleTextEditors.filter((it): boolean => it.document.languageId === "sfun")) {
      const { document } = editor;
      editor.setDecorations(this.faded, slice ? allBut(document, rangesIn(document, [...slice, ...steps])) : []);
      editor.setDecorations(this.marked, rangesIn(document, steps));
    }
  }

  dispose(): void {
    vscode.Disposable.from(this.listener, this.faded, this.marked).dispose();
  }
}
