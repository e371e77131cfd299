// Keeps the entries that are on screen in step, in this tab and in the others.

import { browser, version } from '$app/env';
import { beginEra } from './requests.ts';
import { emptyAll, PREFIX } from './stores.ts';
import type { Stored } from './types.ts';

/** A new value for one address, or none when it was cleared. Without an address, all were cleared. */
export interface News {
	address?: string;
	stored?: Stored;
}

export const listeners: Set<(news: News, isFromAfar: boolean) => void> = new Set();

let clearedAt = 0;

const channel = browser && globalThis.BroadcastChannel && new BroadcastChannel(PREFIX);
if (channel) {
	channel.addEventListener('message', ({ data: [from, news] }: MessageEvent<[string, News]>) => {
		if (!news.address) void clearHere();
		// Another tab may have sent a value just before it heard of a sign-out.
		else if (from === version && (news.stored?.[1] ?? Infinity) > clearedAt) tell(news, true);
	});
}

export function tell(news: News, isFromAfar = false): void {
	for (const listener of listeners) listener(news, isFromAfar);
}

export function tellOtherTabs(news: News): void {
	// oxlint-disable-next-line unicorn/require-post-message-target-origin -- a channel has no target
	if (channel) channel.postMessage([version, news]);
}

/** Empties every store and every `cached()`, in all open tabs. Call it at sign-out. */
export async function clearCached(): Promise<void> {
	if (!browser) return;
	tellOtherTabs({});
	await clearHere();
}

function clearHere(): Promise<void> {
	clearedAt = Date.now();
	beginEra();
	tell({});
	return emptyAll();
}
