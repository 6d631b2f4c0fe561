// The Flow view: the steps of a leak, or the ways to or from a value.

import * as vscode from "vscode";

import { destinationsRequest, fromLocation, leakRequest, sourcesRequest, toLocation } from "./protocol";
import type { Flow, FlowRequest, Step } from "./protocol";
import type { Server } from "./server";
import { Spotlight } from "./spotlight";
import { Row, Tree } from "./tree";

const noValue = "There is no value at the cursor, or an error hides its type.";

export class Flows implements vscode.Disposable {
  private readonly tree = new Tree("sfun.flow");
  private readonly spotlight = new Spotlight();
  private readonly subscriptions: vscode.Disposable[];
  /** The steps of all ways come first, and then the candidates. */
  private stops: { row: Row; location: vscode.Location }[] = [];
  private stepCount = 0;
  private current = 0;
  private slice: vscode.Location[] | undefined;

  constructor(private readonly server: Server) {
    const asks = (command: string, request: FlowRequest, ifNone: string): vscode.Disposable =>
      vscode.commands.registerCommand(command, (at?: unknown): Promise<void> => this.ask(request, placeOf(at), ifNone));
    this.subscriptions = [
      asks("sfun.showLeak", leakRequest, "This file has no leak."),
      asks("sfun.showSources", sourcesRequest, noValue),
      asks("sfun.showDestinations", destinationsRequest, noValue),
      vscode.commands.registerCommand("sfun.goToStep", (index: number): Promise<void> => this.goTo(index)),
      vscode.commands.registerCommand("sfun.nextStep", (): Promise<void> => this.goTo(Math.min(this.current + 1, this.stepCount - 1))),
      vscode.commands.registerCommand("sfun.previousStep", (): Promise<void> => this.goTo(Math.max(Math.min(this.current, this.stepCount) - 1, 0))),
      vscode.commands.registerCommand("sfun.clearFlow", (): void => {
        this.clear();
      }),
      // After an edit the places are no longer where they were.
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }): void => {
        if (document.languageId === "sfun" && contentChanges.length > 0 && this.stops.length > 0) {
          this.clear();
        }
      }),
      vscode.languages.registerCodeActionsProvider("sfun", { provideCodeActions: offerToShowLeaks }),
    ];
  }

  private async ask(request: FlowRequest, at: vscode.Location | undefined, ifNone: string): Promise<void> {
    const flow = at && (await this.server.client?.sendRequest(request, fromLocation(at)));
    this.clear();
    this.tree.show(flow?.summary ?? ifNone, flow ? this.rowsFor(flow, request === destinationsRequest) : []);
    this.slice = flow?.slice?.map(toLocation);
    await vscode.commands.executeCommand("setContext", "sfun.showsFlow", this.stops.length > 0);
    await vscode.commands.executeCommand("sfun.flow.focus", { preserveFocus: true });
    await this.goTo(0);
  }

  private rowsFor({ ways, candidates = [] }: Flow, isNamedByEnd: boolean): Row[] {
    const stop = ({ location, message }: Step, index: number, icon: string): Row => {
      const command = { title: "Go to Step", command: "sfun.goToStep", arguments: [this.stops.length] };
      const row = new Row(`${String(index + 1)}. ${message}`, icon).at(toLocation(location), command);
      this.stops.push({ row, location: toLocation(location) });
      return row;
    };
    const rows = ways.map((steps): Row => {
      const title = ways.length === 1 ? "From source to sink" : (steps.at(isNamedByEnd ? -1 : 0)?.message ?? "");
      const icon = (index: number): string => (index === 0 ? "key" : index === steps.length - 1 ? "target" : "arrow-down");
      return new Row(title, "list-ordered", steps.map((step, index): Row => stop(step, index, icon(index))));
    });
    this.stepCount = this.stops.length;
    const others = candidates.map((step, index): Row => stop(step, index, "question"));
    return others.length > 0 ? [...rows, new Row("Other candidates for blame, best first", "law", others)] : rows;
  }

  private async goTo(index: number): Promise<void> {
    const stop = this.stops[index];
    if (stop === undefined) {
      return;
    }
    this.current = index;
    const { uri, range } = stop.location;
    this.spotlight.show(this.slice, stop.location);
    await this.tree.view.reveal(stop.row, { select: true, focus: false });
    await vscode.window.showTextDocument(uri, { selection: new vscode.Range(range.start, range.start), preview: true });
  }

  private clear(): void {
    [this.stops, this.stepCount, this.slice] = [[], 0, undefined];
    this.spotlight.show(undefined, undefined);
    this.tree.show("", []);
    void vscode.commands.executeCommand("setContext", "sfun.showsFlow", false);
  }

  dispose(): void {
    vscode.Disposable.from(this.tree, this.spotlight, ...this.subscriptions).dispose();
  }
}

/** What a command is given, or else the selection. */
function placeOf(given: unknown): vscode.Location | undefined {
  const editor = vscode.window.activeTextEditor;
  return given instanceof vscode.Location ? given : editor && new vscode.Location(editor.document.uri, editor.selection);
}

function offerToShowLeaks(document: vscode.TextDocument, _: vscode.Range, context: vscode.CodeActionContext): vscode.CodeAction[] {
  const leaks = context.diagnostics.filter(({ code }): boolean => typeof code === "string" && code.startsWith("leak/"));
  return leaks.slice(0, 1).map((leak): vscode.CodeAction => {
    const action = new vscode.CodeAction("Show this leak");
    action.command = { title: action.title, command: "sfun.showLeak", arguments: [new vscode.Location(document.uri, leak.range)] };
    return action;
  });
}
