import { defineGlobal } from '../miniflare/globals.ts';
import { workerFetch } from './fetch.ts';
import { trackClones, WorkerRequest, WorkerResponse } from './messages.ts';
import { FixedLengthStream, IdentityTransformStream, trackStreamLengths } from './streams.ts';

let isInstalled = false;

/** Makes Node's `fetch`, messages and streams behave as workerd's, for the rest of the process. */
export function installGlobals(): void {
	if (isInstalled) return;
	isInstalled = true;

	trackStreamLengths();
	trackClones();
	const globals = {
		fetch: workerFetch(fetch),
		Request: WorkerRequest,
		Response: WorkerResponse,
		FixedLengthStream,
		IdentityTransformStream
	};
	for (const [name, value] of Object.entries(globals)) defineGlobal(name, value);
}
