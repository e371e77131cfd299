// The part of the inspector that needs the app's modules. It runs in Node, once `app.ts` has started.

import { match } from '$app/paths';
import type { DevInspector } from '../../protocol/dev.ts';
import { NOT_IN_DEV, report } from '../cache/report.ts';
import { objects } from '../core/objects.ts';
import { parseUrl } from '../core/request-url.ts';
import { pageOf } from '../kit/page-wire.ts';
import { call, objectId } from '../live/common/call-object.ts';
import { loadCodec } from '../live/common/codec.ts';
import type { ObjectReport } from './object-report.ts';

export const inspector: DevInspector = {
	async inspect(value) {
		const { state, ...rest }: ObjectReport = JSON.parse(
			await objects<{ report(): string }>().get(objectId(value)).report()
		);
		const hasMembers = value.kind === 'presence' && rest.viewers.length > 0;
		const text = hasMembers ? (await call(value, { type: 'get' })).text : state;
		return { ...value, ...rest, ...(text !== undefined && { state: (await loadCodec()).decode(text) }) };
	},

	async run({ value, ...operation }) {
		await call(value, operation);
	},

	async reportBypass(url, isCached) {
		const { pathname, search } = pageOf(parseUrl(url)).page;
		const route: { id: string } | null = await match(new URL(pathname + search, url));
		if (route && isCached(route.id)) report({ kind: 'route', name: route.id }, 'bypass', NOT_IN_DEV);
	}
};
