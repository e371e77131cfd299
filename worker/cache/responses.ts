import type { Cached } from '../../protocol/diagnostics.ts';
import { isUnchanged, withHeader } from '../core/http.ts';
import type { Entry } from './entries.ts';
import { reportBypass } from './report.ts';

const STATUS_HEADER = 'x-edge-cache';

export function fromEntry(request: Request, status: string, entry: Entry): Response {
	const headers = { ...entry.headers, [STATUS_HEADER]: status };
	if (isUnchanged(request, entry.headers.etag)) return new Response(null, { status: 304, headers });
	const encodeBody = entry.isEncoded ? 'manual' : undefined;
	return new Response(request.method === 'HEAD' ? null : entry.body, { headers, encodeBody });
}

/** Marks the visitor's own answer. */
export function bypass(response: Response, cached: Cached, reason: string): Response {
	reportBypass(cached, reason);
	return withHeader(response, STATUS_HEADER, 'bypass');
}
