// The Worker's entry in the app's Vitest run. It runs in Node, among the test's own modules.

import type { DevApp, DevHost } from '../../protocol/dev.ts';
import { validityOf } from '../cache/invalidation/poll.ts';
import { useInvalidations } from '../cache/validity.ts';
import { app, setApp } from '../core/app.ts';
import { start as startDev } from './app.ts';

export function start(host: DevHost<Request, Response, typeof fetch>): DevApp<Request, Response> {
	const dev = startDev(host);
	// A test may define a room of its own, wherever it likes.
	setApp({ ...app, checkDefinition() {} });
	useInvalidations(validityOf);
	return dev;
}
