// Tells a tab which live values its command or form has changed, so that it can wait until it shows them.

import { CHANGES_HEADER } from '../../../protocol/live.ts';
import { isRead, withHeader } from '../../core/http.ts';
import { scope } from '../../core/scope.ts';
import { render } from '../../kit/server.ts';
import type { Tab } from '../common/calls.ts';
import { MAX_NAMED_CHANGES } from '../common/tuning.ts';
import { readOffer } from './offer.ts';

declare module '../../core/scope.ts' {
	interface Scope {
		/** Set below a tab's command or form. */
		write?: TabWrite;
	}
}

class TabWrite {
	readonly tab: Tab;
	readonly positions = new Map<string, number>();

	constructor(tab: Tab) {
		this.tab = tab;
	}

	note(id: string, position: number): void {
		const earlier = this.positions.get(id);
		if (earlier === undefined && this.positions.size === MAX_NAMED_CHANGES) return;
		this.positions.set(id, Math.max(earlier ?? 0, position));
	}
}

export function serveWrite(request: Request): Promise<Response> | undefined {
	const tab = isRead(request) ? undefined : readOffer(request)?.tab;
	return tab && serve(request, new TabWrite(tab));
}

async function serve(request: Request, write: TabWrite): Promise<Response> {
	// The scope is this request's own, and a second one would cost every command its time.
	scope.getStore()!.write = write;
	const response = await render(request);
	if (write.positions.size === 0) return response;
	return withHeader(response, CHANGES_HEADER, [...write.positions].map((pair) => pair.join('=')).join('&'));
}
