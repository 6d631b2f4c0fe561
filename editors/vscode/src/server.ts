// Starts and stops the language server.

import * as vscode from "vscode";
import { DidChangeConfigurationNotification, LanguageClient } from "vscode-languageclient/node";
import type { Middleware } from "vscode-languageclient/node";

import { findBinary } from "./binary";
import type { LevelColours } from "./levels";

export const pathSetting = "sfun.server.path";

export class Server {
  client: LanguageClient | undefined;
  private readonly loads = new vscode.EventEmitter<undefined>();
  /** The server has checked the files of the workspace. */
  readonly onDidLoad = this.loads.event;
  /** Restarts wait for each other, or two quick ones would leave two servers. */
  private lastChange: Promise<void> = Promise.resolve();

  constructor(
    private readonly extensionFolder: string,
    private readonly log: vscode.LogOutputChannel,
    private readonly colours: LevelColours,
  ) {}

  restart(): Promise<void> {
    return this.enqueue(async (): Promise<void> => {
      await this.stopClient();
      await this.startClient();
    });
  }

  stop(): Promise<void> {
    return this.enqueue((): Promise<void> => this.stopClient());
  }

  private enqueue(change: () => Promise<void>): Promise<void> {
    this.lastChange = this.lastChange.then(change).catch((error: unknown): void => {
      this.log.error(String(error));
    });
    return this.lastChange;
  }

  private async stopClient(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    try {
      await client?.dispose();
    } catch (error) {
      this.log.warn(`The server did not stop cleanly: ${String(error)}`);
    }
  }

  private async startClient(): Promise<void> {
    const configured = vscode.workspace.getConfiguration().get<unknown>(pathSetting);
    const found = findBinary({
      configured: typeof configured === "string" ? configured.trim() : "",
      extensionFolder: this.extensionFolder,
      trustedFolder: vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined,
    });
    if ("problem" in found) {
      this.log.error(`No binary: ${found.problem}. The setting is ${JSON.stringify(configured)}.`);
      void this.explain(`Cannot find the sfun binary: ${found.problem}. Correct or clear that setting, or install sfun.`);
      return;
    }
    this.log.info(`Starting ${found.binary}`);
    this.client = new LanguageClient(
      "sfun",
      "sFun++",
      { command: found.binary, args: ["lsp"], options: { cwd: this.extensionFolder } },
      {
        documentSelector: [{ language: "sfun" }],
        outputChannel: this.log,
        initializationOptions: (): unknown => vscode.workspace.getConfiguration("sfun"),
        middleware: this.middleware(),
      },
    );
    await this.client.start();
  }

  private middleware(): Middleware {
    return {
      provideDocumentSemanticTokens: async (document, token, next): Promise<vscode.SemanticTokens | null | undefined> => {
        const [version, tokens] = [document.version, await next(document, token)];
        const legend = this.client?.initializeResult?.capabilities.semanticTokensProvider?.legend;
        if (tokens && legend && version === document.version) {
          this.colours.update(document, tokens, legend.tokenModifiers);
        }
        return tokens;
      },
      handleWorkDoneProgress: (token, progress, next): void => {
        next(token, progress);
        if (progress.kind === "end") {
          this.loads.fire(undefined);
        }
      },
    };
  }

  /** The server then asks for them. */
  async announceSettings(): Promise<void> {
    await this.client?.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
  }

  /** The message quotes no setting, as a notification would turn links in it into buttons. */
  private async explain(message: string): Promise<void> {
    const choice = await vscode.window.showErrorMessage(message, "Open Setting", "Show Log");
    if (choice === "Open Setting") {
      await vscode.commands.executeCommand("workbench.action.openSettings", pathSetting);
    } else if (choice === "Show Log") {
      this.log.show();
    }
  }
}
