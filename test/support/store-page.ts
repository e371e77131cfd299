// The page of the `app` fixture that shows one cached().

import { expect } from 'vitest';
import { browserForFile } from './browser.ts';
import { freshKey } from './client.ts';
import { deployForFile } from './deploy.ts';

export const STORES = ['memory', 'session', 'local', 'indexeddb'];

export function storePageForFile() {
	const site = deployForFile();
	const newTab = browserForFile();
	const urlOf = (options) => `${site.url}/store?${new URLSearchParams({ options: JSON.stringify(options) })}`;

	/** A tab that shows a new key, whose value is 'one'. */
	async function open(options, prepare) {
		const argument = freshKey();
		site.lab.set(argument, 'one');
		const tab = await newTab();
		const url = urlOf({ argument, storage: 'local', maxAge: 600, ...options });
		await prepare?.(tab);
		await tab.open(url);
		await tab.shows('p', 'one idle');
		return { tab, key: argument, url, reads: () => site.lab.reads(argument) };
	}

	return { site, newTab, urlOf, open };
}

/** All the text in the tab's stores. */
export function contents(tab) {
	return tab.evaluate(async () => {
		const rows = await new Promise((resolve) => {
			const request = indexedDB.open('sveltekit-edge');
			request.addEventListener('upgradeneeded', () => request.transaction.abort());
			request.addEventListener('error', () => resolve([]));
			request.addEventListener('success', () => {
				const all = request.result.transaction('sveltekit-edge').objectStore('sveltekit-edge').getAll();
				all.addEventListener('success', () => resolve(all.result));
				request.result.close();
			});
		});
		return [...Object.values(localStorage), ...Object.values(sessionStorage), ...rows].join();
	});
}

export const stores = (tab, text) => expect.poll(() => contents(tab)).toContain(text);
