// The places that hold text. Any method may throw.

import { OPEN_LIMIT_MS } from './tuning.ts';

type Maybe<T> = T | Promise<T>;

export interface Driver {
	get(key: string): Maybe<string | null | undefined>;
	set(key: string, text: string): unknown;
	delete(key: string): unknown;
	keys(): Maybe<Iterable<string>>;
}

const DATABASE = 'sveltekit-edge';

let database: Promise<IDBDatabase> | undefined;

export function webStorage(storage: () => Storage): Driver {
	return {
		get: (key) => storage().getItem(key),
		set: (key, text) => storage().setItem(key, text),
		delete: (key) => storage().removeItem(key),
		keys: () => Object.keys(storage())
	};
}

export const indexed: Driver = {
	get: (key) => transact((store) => store.get(key)),
	set: (key, text) => transact((store) => store.put(text, key)),
	delete: (key) => transact((store) => store.delete(key)),
	keys: () => transact((store) => store.getAllKeys()) as Promise<string[]>
};

async function transact<T>(work: (store: IDBObjectStore) => IDBRequest<T>): Promise<T> {
	const transaction = (await (database ??= open())).transaction(DATABASE, 'readwrite');
	const request = work(transaction.objectStore(DATABASE));
	return new Promise((resolve, reject) => {
		transaction.addEventListener('complete', () => resolve(request.result));
		transaction.addEventListener('abort', () => reject(transaction.error));
	});
}

function open(): Promise<IDBDatabase> {
	return new Promise((resolve, reject) => {
		const request = indexedDB.open(DATABASE);
		setTimeout(reject, OPEN_LIMIT_MS);
		request.addEventListener('error', () => reject(request.error));
		request.addEventListener('upgradeneeded', () => request.result.createObjectStore(DATABASE));
		request.addEventListener('success', () => {
			// An open connection would block whoever deletes the database.
			request.result.addEventListener('versionchange', () => {
				request.result.close();
				database = undefined;
			});
			resolve(request.result);
		});
	});
}
