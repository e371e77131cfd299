import { chromium } from 'playwright-core';
import { beforeAll, expect, onTestFinished } from 'vitest';
import { findBrowser } from '../../scripts/find-browser.js';

const FLAGS = [
	'--disable-background-networking',
	'--disable-component-update',
	'--disable-sync',
	'--disable-quic'
];

/** No name resolves but those in `hosts`, each to an address on loopback. */
export function launch(hosts = {}) {
	const maps = Object.entries({ ...hosts, '*': '~NOTFOUND' }).map(
		([name, address]) => `MAP ${name} ${address}`
	);
	const rules = `--host-resolver-rules=${maps.join(', ')}, EXCLUDE 127.0.0.1, EXCLUDE localhost`;
	return chromium.launch({ executablePath: findBrowser(), args: [...FLAGS, rules] });
}

/** One Chromium for a file. Each call of the result gives a tab of a new visitor or, given a tab, of the same. */
export function browserForFile(hosts = () => ({})) {
	let browser;
	beforeAll(async () => {
		browser = await launch(hosts());
		return () => browser.close();
	});

	return async function newTab(options = {}) {
		const context = options.context?.() ?? (await browser.newContext(options));
		onTestFinished(() => context.close());
		const page = await context.newPage();
		const requests = [];
		const sockets = [];
		const errors = [];
		const warnings = [];
		page.on('console', (message) => message.type() === 'warning' && warnings.push(message.text()));
		page.on('request', (request) => requests.push(request));
		page.on('websocket', (socket) => sockets.push(socket));
		page.on('pageerror', (error) => errors.push(error));

		return Object.assign(page, {
			sockets,
			errors,
			warnings,
			requests,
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
