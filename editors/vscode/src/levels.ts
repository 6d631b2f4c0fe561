// Colours each name by its level. Themes know nothing of levels, so this reads the modifiers of the
// semantic tokens as they pass, and lays its own colours over them.

import * as vscode from "vscode";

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
  /** For each document, the ranges of each style. */
  private readonly ranges = new WeakMap<vscode.TextDocument, vscode.Range[][]>();
  private readonly listener = vscode.window.onDidChangeVisibleTextEditors((): void => {
    this.paint();
  });

  update(document: vscode.TextDocument, { data }: vscode.SemanticTokens, legend: string[]): void {
    const masks = this.styles.map(({ modifiers }): number => modifiers.reduce((mask, name): number => mask | (1 << legend.indexOf(name)), 0));
    const found = masks.map((): vscode.Range[] => []);
    let [line, column] = [0, 0];
    for (let at = 0; at < data.length; at += numbersPerToken) {
      const [lines = 0, columns = 0, length = 0, , modifiers = 0] = data.subarray(at, at + numbersPerToken);
      [line, column] = [line + lines, (lines === 0 ? column : 0) + columns];
      found[masks.findIndex((mask): boolean => (modifiers & mask) === mask)]?.push(new vscode.Range(line, column, line, column + length));
    }
    this.ranges.set(document, found);
    this.paint();
  }

  paint(): void {
    const isOn = vscode.workspace.getConfiguration().get<unknown>(coloursSetting) !== false;
    for (const editor of vscode.window.visibleTextEditors) {
      const found = isOn ? this.ranges.get(editor.document) : undefined;
      this.styles.forEach(({ decoration }, index): void => {
        editor.setDecorations(decoration, found?.[index] ?? []);
      });
    }
  }

  dispose(): void {
    vscode.Disposable.from(this.listener, ...this.styles.map((it): vscode.TextEditorDecorationType => it.decoration)).dispose();
  }
}
