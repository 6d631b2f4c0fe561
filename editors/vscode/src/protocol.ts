// The requests that are sfun's own. docs/editors.md has their formats.

import * as vscode from "vscode";
import { NotificationType, RequestType, RequestType0 } from "vscode-languageclient/node";
import type { Location } from "vscode-languageclient/node";

export interface Step {
  location: Location;
  message: string;
}

export interface Flow {
  summary: string;
  subject: Location;
  ways: Step[][];
  titles?: string[];
  candidates?: Step[];
  slice?: Location[];
}

export interface Declassification {
  location: Location;
  operand: Location;
  declaration: string;
  from: string | null;
  to: string;
  sources: { location: Location; level: string; description: string }[];
  dependsOnCallers: boolean;
  complete: boolean;
}

export interface Audit {
  declassifications: Declassification[];
  assumptions: { location: Location; name: string; scheme: string }[];
  hasErrors: boolean;
}

export type FlowRequest = RequestType<Location, Flow | null, void>;

export const leakRequest: FlowRequest = new RequestType("sfun/leak");
export const sourcesRequest: FlowRequest = new RequestType("sfun/sources");
export const destinationsRequest: FlowRequest = new RequestType("sfun/destinations");
export const auditRequest = new RequestType0<Audit, void>("sfun/audit");
export const diskChangedNotification = new NotificationType<object>("sfun/diskChanged");

export function toLocation({ uri, range: { start, end } }: Location): vscode.Location {
  return new vscode.Location(vscode.Uri.parse(uri), new vscode.Range(start.line, start.character, end.line, end.character));
}

export function fromLocation({ uri, range: { start, end } }: vscode.Location): Location {
  const range = { start: { line: start.line, character: start.character }, end: { line: end.line, character: end.character } };
  return { uri: uri.toString(), range };
}
