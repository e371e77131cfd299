import { chromium } from 'playwright-core';
import { beforeAll, expect, onTestFinished } from 'vitest';
import { findBrowser } from '../../scripts/find-browser.js';

const FLAGS = [
	'--disable-background-networking',
	'--disable-component-update',
	'--disable-sync',
	'--disable-quic',
	'--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost'
];

export function launch() {
	return chromium.launch({ executablePath: findBrowser(), args: FLAGS });
}

/** One Chromium for a file. Each call of the result gives a tab of a new visitor. */
export function browserForFile() {
	let browser;
	beforeAll(async () => {
		browser = await launch();
		return () => browser.close();
	});

	return async function newTab(options = {}) {
		const context = await browser.newContext(options);
		onTestFinished(() => context.close());
		const page = await context.newPage();
		const requests = [];
		const sockets = [];
		const errors = [];
		page.on('request', (request) => requests.push(request));
		page.on('websocket', (socket) => sockets.push(socket));
		page.on('pageerror', (error) => errors.push(error));

		return Object.assign(page, {
			sockets,
			errors,
			remoteCalls: (name = '') =>
				requests.filter((request) => new RegExp(`/remote/\\w+/${name}`).test(request.url())),
			shows: (selector, text) =>
				expect.poll(() => page.locator(selector).allTextContents()).toEqual([text].flat()),

			/** Opens a page of a fixture, and waits until it has hydrated. */
			async open(url) {
				await page.goto(url);
				await page.waitForSelector('body[data-ready]', { state: 'attached' });
			}
		});
	};
}
