// Shows whether the server runs: in the status bar, among the problems, in the views, and in one message.

import * as vscode from "vscode";

import { pathSetting } from "./server";
import type { Server } from "./server";

const actions = "[Open Setting](command:sfun.openServerSetting), [Restart Server](command:sfun.restartServer) or [Show Log](command:sfun.showLog)";

export class Status implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("sfun.server", vscode.StatusBarAlignment.Left);
  /** Without these, the Problems view would say that there are none. */
  private readonly unchecked = vscode.languages.createDiagnosticCollection("sfun-server");
  private readonly subscriptions: vscode.Disposable[];
  private closeMessage: (() => void) | undefined;

  constructor(private readonly server: Server) {
    const markUnchecked = (): void => {
      this.markUnchecked();
    };
    this.subscriptions = [
      vscode.commands.registerCommand("sfun.openServerSetting", openSetting),
      vscode.workspace.onDidOpenTextDocument(markUnchecked),
      vscode.workspace.onDidCloseTextDocument(markUnchecked),
      server.onDidChangeState((): void => {
        this.show();
      }),
    ];
    this.item.name = "sfun Server";
    this.item.show();
  }

  private show(): void {
    const { state } = this.server;
    const isDown = state.kind === "down";
    this.item.text = { starting: "$(loading~spin) sfun: starting", running: "$(shield) sfun: running", down: "$(error) sfun: not running" }[state.kind];
    this.item.tooltip = isDown ? `${state.problem} Click to restart.` : "Show the log of the sfun server";
    this.item.command = isDown ? "sfun.restartServer" : "sfun.showLog";
    this.item.backgroundColor = isDown ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
    void vscode.commands.executeCommand("setContext", "sfun.isDown", isDown);
    this.markUnchecked();
    this.closeMessage?.();
    if (isDown) {
      this.showMessage(`Nothing is checked. ${state.problem} ${actions}.`);
    }
  }

  /** A notification of progress is the only kind that an extension can take back. */
  private showMessage(title: string): void {
    const closed = new Promise<void>((resolve): void => {
      this.closeMessage = resolve;
    });
    void vscode.window.withProgress({ location: vscode.ProgressLocation.Notification, title, cancellable: true }, (): Promise<void> => closed);
  }

  private markUnchecked(): void {
    this.unchecked.clear();
    const documents = this.server.state.kind === "down" ? vscode.workspace.textDocuments : [];
    for (const document of documents.filter(({ languageId, isClosed }): boolean => languageId === "sfun" && !isClosed)) {
      const message = "This file is not checked, because the sfun server is not running. Run sFun++: Restart Server.";
      this.unchecked.set(document.uri, [new vscode.Diagnostic(new vscode.Range(0, 0, 0, 0), message, vscode.DiagnosticSeverity.Warning)]);
    }
  }

  dispose(): void {
    this.closeMessage?.();
    vscode.Disposable.from(this.item, this.unchecked, ...this.subscriptions).dispose();
  }
}

/** On the tab whose value is in force. A remote window leaves a machine's settings out of the User tab. */
async function openSetting(): Promise<void> {
  const isInWorkspace = vscode.workspace.getConfiguration().inspect(pathSetting)?.workspaceValue !== undefined;
  const ofMachine = vscode.env.remoteName === undefined ? "openGlobalSettings" : "openRemoteSettings";
  await vscode.commands.executeCommand(`workbench.action.${isInWorkspace ? "openWorkspaceSettings" : ofMachine}`, { query: `@id:${pathSetting}` });
}
