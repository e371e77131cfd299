// The runtime makes the headers of an incoming request immutable, and Node does not. A copy costs a tenth of
// a small request's time, so only an app whose code may change them gets one.

import { app } from './app.ts';

const editable = /* @__PURE__ */ new WeakSet<Request>();

export function withEditableHeaders(request: Request): Request {
	if (!app.manifest.editsHeaders || editable.has(request)) return request;
	// `new Request(request)` would take the body away from a caller who still needs it.
	const copy = new Request(request.url, request);
	editable.add(copy);
	return copy;
}

/** Spares a request of the user's own making the copy, which would lose whatever they have attached to it. */
export function keepIfEditable(request: Request): Request {
	if (!app.manifest.editsHeaders) return request;
	try {
		request.headers.delete('x-edge-probe');
		editable.add(request);
	} catch {
		// It is copied if it reaches the app.
	}
	return request;
}
