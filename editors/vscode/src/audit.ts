// The Audit view: every `declassify` of the workspace, with its sources.

import * as vscode from "vscode";

import { afterChanges } from "./changes";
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

function summary({ declassifications: { length }, hasErrors }: Audit): string {
  const count = length === 1 ? "1 declassification." : `${length === 0 ? "No" : String(length)} declassifications.`;
  return hasErrors ? `${count} The workspace has errors, so it may reveal more.` : count;
}

export class AuditView implements vscode.Disposable {
  private readonly tree = new Tree("sfun.audit");
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly server: Server) {
    const refresh = (): Promise<void> => this.refresh();
    this.subscriptions = [
      vscode.commands.registerCommand("sfun.showAudit", async (): Promise<void> => {
        await vscode.commands.executeCommand("sfun.audit.focus");
        await refresh();
      }),
      this.tree.view.onDidChangeVisibility(refresh),
      server.onDidChangeState(refresh),
      afterChanges(server, delayMs, refresh),
    ];
  }

  /** An audit searches the whole workspace, so it is not made for a view that is hidden. */
  private async refresh(): Promise<void> {
    const { client, state } = this.server;
    if (!this.tree.view.visible || client === undefined) {
      // While the server is down, the view's welcome text says so.
      this.tree.show(state.kind === "down" ? "" : "Waiting for the sfun server…", []);
      return;
    }
    const show = (message: string, rows: Row[]): void => {
      if (client === this.server.client) {
        this.tree.show(message, rows);
      }
    };
    try {
      const audit = await client.sendRequest(auditRequest);
      const assumed = audit.assumptions.map((it): Row => new Row(`${it.name} :: ${it.scheme}`, "shield").at(toLocation(it.location)));
      const trusted = assumed.length > 0 ? [new Row("Assumed, and trusted", "shield", assumed)] : [];
      show(summary(audit), [...audit.declassifications.map(rowFor), ...trusted]);
    } catch (error) {
      show(`The audit failed: ${String(error)}`, []);
    }
  }

  dispose(): void {
    vscode.Disposable.from(this.tree, ...this.subscriptions).dispose();
  }
}
