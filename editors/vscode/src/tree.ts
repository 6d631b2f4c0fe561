// A view whose rows are given all at once.

import * as vscode from "vscode";

export class Row extends vscode.TreeItem {
  parent: Row | undefined;
  private column: number | undefined;

  constructor(
    label: string,
    icon: string,
    readonly children: Row[] = [],
  ) {
    super(label, children.length > 0 ? vscode.TreeItemCollapsibleState.Expanded : vscode.TreeItemCollapsibleState.None);
    this.iconPath = new vscode.ThemeIcon(icon);
    this.tooltip = label;
    for (const child of children) {
      child.parent = this;
    }
  }

  /** Says where it is, and by default goes there when it is clicked. */
  at(location: vscode.Location, command?: vscode.Command): this {
    this.description = `${vscode.workspace.asRelativePath(location.uri)}:${String(location.range.start.line + 1)}`;
    this.column = location.range.start.character + 1;
    this.command = command ?? { title: "Open", command: "vscode.open", arguments: [location.uri, { selection: location.range }] };
    return this;
  }

  /** Adds the column to those of `siblings` that read the same, and so on among their children. */
  static tellApart(siblings: Row[]): void {
    const text = (row: Row): string => JSON.stringify([row.label, row.description]);
    const counts = new Map<string, number>();
    siblings.forEach((row): unknown => counts.set(text(row), (counts.get(text(row)) ?? 0) + 1));
    for (const row of siblings) {
      if (row.column !== undefined && counts.get(text(row)) !== 1) {
        row.description = `${String(row.description)}:${String(row.column)}`;
      }
      Row.tellApart(row.children);
    }
  }
}

export class Tree implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private rows: Row[] = [];
  private readonly changes = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changes.event;
  readonly view: vscode.TreeView<Row>;

  constructor(id: string) {
    this.view = vscode.window.createTreeView(id, { treeDataProvider: this });
  }

  show(message: string, rows: Row[]): void {
    Row.tellApart(rows);
    this.rows = rows;
    this.view.message = message;
    this.changes.fire(undefined);
  }

  getChildren(row?: Row): Row[] {
    return row?.children ?? this.rows;
  }

  getParent(row: Row): Row | undefined {
    return row.parent;
  }

  getTreeItem(row: Row): Row {
    return row;
  }

  dispose(): void {
    this.view.dispose();
    this.changes.dispose();
  }
}
