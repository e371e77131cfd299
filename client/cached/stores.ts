// Entries in the four stores. Memory takes over wherever a store fails.

import { version } from '$app/env';
import { appPath } from 'virtual:sveltekit-adapter-edge';
import { decode } from '../codec.ts';
import { indexed, webStorage, type Driver } from './drivers.ts';
import type { StorageKind, Stored } from './types.ts';

/** Starts every key of this app. The number is the version of the stored format. */
export const PREFIX: string = `sveltekit-edge:1:${appPath}:`;

/**
 * In `localStorage`, and part of each key in `sessionStorage`. Removing it voids the session entries
 * of tabs that hear no message, because they are asleep or have not loaded this module.
 */
const SESSION_TOKEN = `${PREFIX}session`;

const memory = new Map<string, string>();

export const drivers: Record<StorageKind, Driver> = {
	memory,
	session: webStorage(() => sessionStorage),
	local: webStorage(() => localStorage),
	indexeddb: indexed
};

const swept = new Set<StorageKind>();
let hasFailed = false;

export async function read(kind: StorageKind, address: string): Promise<Stored | undefined> {
	const prefix = currentPrefix(kind);
	if (!swept.has(kind)) {
		swept.add(kind);
		void remove(
			kind,
			async (key) => !key.startsWith(prefix) || !(JSON.parse((await drivers[kind].get(key))!)[2] > Date.now())
		);
	}

	try {
		const text = memory.get(PREFIX + kind + address) ?? (await drivers[kind].get(prefix + address));
		if (!text) return undefined;
		const stored: Stored = JSON.parse(text);
		decode(stored[0]);
		return stored;
	} catch (error) {
		warn(kind, error);
		return undefined;
	}
}

/** Removes the entry when given none. */
export async function write(kind: StorageKind, address: string, stored?: Stored): Promise<void> {
	const [key, spare, text] = [currentPrefix(kind) + address, PREFIX + kind + address, JSON.stringify(stored)];
	const driver = drivers[kind];

	// In memory first, so that a failure has nothing left to write once `clearCached()` has run.
	if (stored) memory.set(spare, text);
	else memory.delete(spare);
	try {
		await (stored ? driver.set(key, text) : driver.delete(key));
		if (!hasFailed && memory.get(spare) === text) memory.delete(spare);
	} catch (error) {
		warn(kind, error);
		// Or the next visit would show an older value.
		await remove(kind, (other) => other === key);
	}
}

export async function emptyAll(): Promise<void> {
	memory.clear();
	await Promise.all((Object.keys(drivers) as StorageKind[]).map((kind) => remove(kind)));
}

/** Removes our keys: those that `test` picks or throws for, or all. */
async function remove(kind: StorageKind, test?: (key: string) => boolean | Promise<boolean>): Promise<void> {
	const driver = drivers[kind];
	const isPicked = async (key: string): Promise<boolean> => key !== SESSION_TOKEN && test!(key);
	try {
		const ours = [...(await driver.keys())].filter((key) => key.startsWith(PREFIX));
		await Promise.all(
			ours.map(async (key) => (!test || (await isPicked(key).catch(() => true))) && driver.delete(key))
		);
	} catch {
		// A store that cannot be opened holds nothing.
	}
}

function currentPrefix(kind: StorageKind): string {
	let token = '';
	try {
		if (kind === 'session') token = localStorage[SESSION_TOKEN] ??= String(Math.random());
	} catch {
		// Open tabs still get the message.
	}
	return `${PREFIX}${JSON.stringify(version)}${token}:`;
}

function warn(kind: StorageKind, error: unknown): void {
	if (!hasFailed) console.warn(`cached() could not use the ${kind} store, and falls back to memory.`, error);
	hasFailed = true;
}
