// The Audit view: every `declassify` of the workspace, with its sources.

import * as vscode from "vscode";

import { auditRequest, toLocation } from "./protocol";
import type { Audit, Declassification } from "./protocol";
import type { Server } from "./server";
import { Row, Tree } from "./tree";

/** How long after the last change the view is brought up to date. */
const delayMs = 400;

function rowFor(found: Declassification): Row {
  const rows = found.sources.map((it): Row => new Row(`${it.level}, from ${it.description}`, "key").at(toLocation(it.location)));
  if (found.dependsOnCallers) {
    rows.push(new Row("What is passed to a function that nothing here calls", "question"));
  }
  if (!found.complete) {
    rows.push(new Row("There may be more sources", "warning"));
  }
  return new Row(`${found.declaration}: ${found.from ?? "?"} → ${found.to}`, "unlock", rows).at(toLocation(found.location));
}

function summary({ declassifications: { length } }: Audit): string {
  const hasErrors = vscode.languages
    .getDiagnostics()
    .some(([, found]): boolean => found.some((it): boolean => it.source === "sfun" && it.severity === vscode.DiagnosticSeverity.Error));
  const count = length === 1 ? "1 declassification." : `${length === 0 ? "No" : String(length)} declassifications.`;
  return hasErrors ? `${count} The workspace has errors, so it may reveal more.` : count;
}

export class AuditView implements vscode.Disposable {
  private readonly tree = new Tree("sfun.audit");
  private readonly subscriptions: vscode.Disposable[];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly server: Server) {
    const soon = (): void => {
      clearTimeout(this.timer);
      this.timer = setTimeout((): void => void this.refresh(), delayMs);
    };
    const watcher = vscode.workspace.createFileSystemWatcher("**/*.sfun");
    this.subscriptions = [
      vscode.commands.registerCommand("sfun.showAudit", async (): Promise<void> => {
        await vscode.commands.executeCommand("sfun.audit.focus");
        await this.refresh();
      }),
      watcher,
      ...[watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete].map((event): vscode.Disposable => event(soon)),
      this.tree.view.onDidChangeVisibility(soon),
      vscode.workspace.onDidChangeTextDocument(soon),
      vscode.languages.onDidChangeDiagnostics(soon),
      server.onDidLoad(soon),
    ];
  }

  /** An audit searches the whole workspace, so it is not made for a view that is hidden. */
  private async refresh(): Promise<void> {
    const client = this.server.client;
    if (!this.tree.view.visible || !client?.isRunning()) {
      return;
    }
    try {
      const audit = await client.sendRequest(auditRequest);
      const assumed = audit.assumptions.map((it): Row => new Row(`${it.name} :: ${it.scheme}`, "shield").at(toLocation(it.location)));
      const trusted = assumed.length > 0 ? [new Row("Assumed, and trusted", "shield", assumed)] : [];
      this.tree.show(summary(audit), [...audit.declassifications.map(rowFor), ...trusted]);
    } catch (error) {
      this.tree.show(`The audit failed: ${String(error)}`, []);
    }
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(this.tree, ...this.subscriptions).dispose();
  }
}
