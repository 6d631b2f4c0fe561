// One run of the language server: its process, and the client that talks to it.

import { spawn } from "node:child_process";
import type { ChildProcess } from "node:child_process";

import * as vscode from "vscode";
import { CloseAction, ErrorAction, LanguageClient } from "vscode-languageclient/node";
import type { CloseHandlerResult, ErrorHandlerResult, InitializeParams, MessageSignature, StreamInfo } from "vscode-languageclient/node";

const hasProcessGroups = process.platform !== "win32";
/** How long a server may take to shut down before it is killed. */
const shutdownMs = 1_000;

/** It only logs a lost connection. By itself it would show a message for each request under way. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }

  override warn(message: string, data?: unknown): void {
    super.warn(message, data, false);
  }

  override handleFailedRequest<T>(type: MessageSignature, token: vscode.CancellationToken | undefined, error: unknown, fallback: T): T {
    return super.handleFailedRequest(type, token, error, fallback, false);
  }

  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { diskChanged: true };
  }
}

export class Connection {
  readonly client: LanguageClient;
  /** Settles when the process has ended, or could not be started. */
  readonly ended: Promise<void>;
  private readonly process: ChildProcess;

  constructor(binary: string, folder: string, log: vscode.LogOutputChannel) {
    // In a group of its own, so that killing a wrapper script also kills what the script started.
    const child = spawn(binary, ["lsp"], { cwd: folder, detached: hasProcessGroups });
    this.process = child;
    this.ended = new Promise((resolve): void => {
      child.on("exit", (status, signal): void => {
        log.info(`The server has ended with ${signal ?? `status ${String(status)}`}.`);
        resolve();
      });
      child.on("error", (error): void => {
        log.error(String(error));
        resolve();
      });
    });
    child.stderr.on("data", (text: Buffer): void => {
      log.warn(text.toString());
    });
    const streams = (): Promise<StreamInfo> => Promise.resolve({ reader: child.stdout, writer: child.stdin });
    this.client = new QuietClient("sfun", "sFun++", streams, {
      documentSelector: [{ language: "sfun" }],
      outputChannel: log,
      initializationOptions: (): unknown => vscode.workspace.getConfiguration("sfun"),
      initializationFailedHandler: (): boolean => false,
      errorHandler: {
        error: (): ErrorHandlerResult => ({ action: ErrorAction.Continue, handled: true }),
        closed: (): CloseHandlerResult => {
          this.kill();
          return { action: CloseAction.DoNotRestart, handled: true };
        },
      },
    });
  }

  /** Never waits long, whatever the program does. */
  async close(): Promise<void> {
    if (this.client.isRunning()) {
      await this.client.dispose(shutdownMs).catch((error: unknown): void => {
        this.client.warn("The server did not stop cleanly.", error);
      });
    }
    this.kill();
  }

  private kill(): void {
    const { pid } = this.process;
    try {
      if (pid !== undefined && hasProcessGroups) {
        process.kill(-pid, "SIGKILL");
      } else {
        this.process.kill();
      }
    } catch {
      // It has ended already.
    }
  }
}
