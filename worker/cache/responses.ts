import { isUnchanged, withHeader } from '../core/http.ts';
import type { Entry } from './entries.ts';
import { MAX_LOGGED_BYPASSES } from './tuning.ts';

const STATUS_HEADER = 'x-edge-cache';

const explained = new Set<string>();

export function fromEntry(request: Request, status: string, entry: Entry): Response {
	const headers = { ...entry.headers, [STATUS_HEADER]: status };
	if (isUnchanged(request, entry.headers.etag)) return new Response(null, { status: 304, headers });
	const encodeBody = entry.isEncoded ? 'manual' : undefined;
	return new Response(request.method === 'HEAD' ? null : entry.body, { headers, encodeBody });
}

/** Marks the visitor's own answer. */
export function bypass(response: Response, subject: string, reason: string): Response {
	explainBypass(subject, reason);
	return withHeader(response, STATUS_HEADER, 'bypass');
}

/** Logs each reason once. `subject` names a route or function, never a URL, so the log stays short. */
export function explainBypass(subject: string, reason: string): void {
	const message = `${subject} was not cached, because ${reason}.`;
	if (explained.has(message) || explained.size >= MAX_LOGGED_BYPASSES) return;
	explained.add(message);
	console.warn(message);
}
