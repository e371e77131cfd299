// `env` and `exports` of `cloudflare:workers` during the build.

import type { Bindings } from '../dev/stand-ins/platform.ts';
import { hold, need, phase } from './phase.ts';
import type { Settings } from './settings.ts';
import { unknownBinding, unknownSecret } from './unknown.ts';

/** A library that takes several kinds of store tells them apart as in `'batch' in db`. */
const METHODS: Record<string, string[]> = {
	d1: ['prepare', 'batch', 'exec', 'withSession', 'dump'],
	kv_namespace: ['get', 'getWithMetadata', 'put', 'delete', 'list'],
	r2_bucket: ['head', 'get', 'put', 'delete', 'list', 'createMultipartUpload', 'resumeMultipartUpload']
};

/** What `await` and `JSON.stringify()` ask of every object. */
const PROTOCOL = new Set(['then', 'toJSON']);

/** The key under which `env` gives a prototype for its copies, so that they too have unknowns for all other names. */
export const REST: unique symbol = Symbol('rest');

export function buildBindings({ vars, bindings, secrets }: Settings): Bindings {
	const declared = Object.entries(bindings).map(([name, type]) => [
		name,
		unknownBinding(`env.${name}`, METHODS[type] ?? [])
	]);
	return {
		env: withUnknowns({ ...Object.fromEntries(declared), ...vars }, secrets),
		exports: new Proxy(
			{},
			{ get: (_, name) => (typeof name === 'string' ? unknownBinding(`exports.${name}`, []) : undefined) }
		)
	};
}

/** Any other name may be a secret, or missing. Those of `secrets` are listed, so that a copy has unknowns for them. */
function withUnknowns(known: Record<string, unknown>, secrets: string[]): Record<string, unknown> {
	const isUnknown = (key: string | symbol): key is string =>
		typeof key === 'string' && !(key in known) && !PROTOCOL.has(key);
	/** Copying an object asks whether a key is enumerable just before it reads it. That is no use of the value yet. */
	let copying: string | undefined;

	const rest = new Proxy({}, { get: (_, key) => Reflect.get(env, key), has: (_, key) => key in env });
	const env: Record<string, unknown> = new Proxy(known, {
		get(_, key) {
			if (key === REST) return rest;
			const isCopy = key === copying;
			copying = undefined;
			if (!isUnknown(key)) return Reflect.get(known, key);

			if (phase().kind === 'page' && !isCopy) need(`env.${key}`);
			hold(`env.${key}`);
			return unknownSecret(`env.${key}`);
		},
		has(_, key) {
			if (isUnknown(key)) need(`env.${key}`);
			return isUnknown(key) || key in known;
		},
		ownKeys: () => [...new Set([...Object.keys(known), ...secrets])],
		getOwnPropertyDescriptor(_, key) {
			if (!isUnknown(key)) return Reflect.getOwnPropertyDescriptor(known, key);
			if (!secrets.includes(key)) need(`env.${key}`);
			copying = key;
			return { value: unknownSecret(`env.${key}`), enumerable: true, configurable: true, writable: true };
		}
	});
	return env;
}
