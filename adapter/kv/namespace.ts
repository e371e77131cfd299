import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { PREFIX } from '../../protocol/kv.ts';
import { Problem, shown } from '../problem.ts';
import type { WranglerFile } from '../wrangler/read.ts';
import { runWrangler, type Target } from '../wrangler/run.ts';
import { MAX_TRIES, RETRY_MS } from './tuning.ts';

export interface Pair {
	key: string;
	value: string;
	base64?: boolean;
	metadata: object;
}

const BULK_ANSWERS = new URL('./bulk-answers.js', import.meta.url);

export class UnsuccessfulKeys extends Error {
	readonly keys: string[];

	constructor(verb: 'put' | 'delete', keys: string[]) {
		super(`KV did not ${verb === 'put' ? 'write' : 'remove'} these keys in ${MAX_TRIES} tries:`);
		this.keys = keys;
	}
}

/** A KV namespace, reached through wrangler's commands and so with wrangler's login. */
export class Namespace {
	readonly #flags: string[];
	readonly #target: Target & { local: boolean };
	readonly #scratch: string;

	constructor(
		{ config, path }: WranglerFile,
		binding: string,
		target: Target & { local: boolean },
		scratch: string
	) {
		const declared = config.kv_namespaces.find((namespace) => namespace.binding === binding);
		const where = shown(path) + (target.env ? `, in the environment ${target.env},` : '');
		if (!declared)
			throw new Problem(
				`${where} has no KV namespace with the binding ${binding}. Add one. An environment does not inherit it.`
			);

		// The one that `wrangler dev` uses.
		const id = target.local ? (declared.preview_id ?? declared.id ?? binding) : declared.id;
		if (!id) {
			throw new Problem(
				`${where} gives ${binding} no \`id\`. A deploy would create the namespace, too late to fill it first. Run \`npx wrangler kv namespace create ${binding}\`, and add the id that it prints.`
			);
		}
		this.#flags = [`--namespace-id=${id}`, target.local ? '--local' : '--remote'];
		this.#target = target;
		this.#scratch = scratch;
	}

	/** Our keys, each with its metadata. */
	async list(): Promise<Map<string, unknown>> {
		const output = await runWrangler(
			['kv', 'key', 'list', `--prefix=${PREFIX}`, ...this.#flags],
			this.#target
		);
		const keys: { name: string; metadata?: unknown }[] = jsonIn(output);
		return new Map(keys.map(({ name, metadata }) => [name, metadata]));
	}

	/** The values of `keys`, which must come to less than 25 MB. */
	async getMany(keys: string[]): Promise<(string | undefined)[]> {
		const answer: Record<string, unknown> = jsonIn(await this.#bulk(['get'], keys));
		// A local read wraps each value, and the whole.
		const local = answer.values as Record<string, { value: unknown } | null> | undefined;
		return keys
			.map((key) => (local ? local[key]?.value : answer[key]))
			.map((value) => (typeof value === 'string' ? value : undefined));
	}

	/** A value of any size that is a JSON array on one line. */
	async getList(key: string): Promise<string | undefined> {
		const output = await runWrangler(['kv', 'key', 'get', key, '--text', ...this.#flags], this.#target);
		return /^\[(".*")?\]$/m.exec(output)?.[0];
	}

	put(pairs: Pair[]): Promise<void> {
		return this.#change('put', pairs, ({ key }) => key);
	}

	delete(keys: string[]): Promise<void> {
		return this.#change('delete', keys, (key) => key);
	}

	/** KV may accept a bulk request and leave some of its keys undone. */
	async #change<Entry>(
		verb: 'put' | 'delete',
		entries: Entry[],
		keyOf: (entry: Entry) => string
	): Promise<void> {
		const command = verb === 'put' ? [verb] : [verb, '--force'];
		let left = entries;

		for (let tries = 0; left.length > 0; tries++) {
			if (tries === MAX_TRIES) throw new UnsuccessfulKeys(verb, left.map(keyOf));
			if (tries > 0) await setTimeout(tries * RETRY_MS);
			const output = await this.#bulk(command, left, BULK_ANSWERS);
			if (this.#target.local) return;

			const unsuccessful = unsuccessfulIn(output);
			// Without KV's answer, its list is the only evidence, though it may lag.
			const stored = unsuccessful ? undefined : await this.list();
			left = left.filter(
				(entry) => unsuccessful?.has(keyOf(entry)) ?? stored!.has(keyOf(entry)) !== (verb === 'put')
			);
		}
	}

	async #bulk([verb, ...flags]: string[], content: unknown[], preload?: URL): Promise<string> {
		const file = join(this.#scratch, `${verb}-${process.pid}.json`);
		writeFileSync(file, JSON.stringify(content));
		try {
			return await runWrangler(['kv', 'bulk', verb!, file, ...flags, ...this.#flags], this.#target, preload);
		} finally {
			rmSync(file, { force: true });
		}
	}
}

/** Reads what bulk-answers.ts printed. Nothing, when it saw no answer. */
function unsuccessfulIn(output: string): Set<string> | undefined {
	const lists = [...output.matchAll(/^unsuccessful_keys: (.*)/gm)];
	return lists.length > 0 ? new Set(lists.flatMap(([, keys]) => JSON.parse(keys!))) : undefined;
}

/** wrangler prints notices around its JSON, which starts and ends in the first column. */
export function jsonIn<T>(output: string): T {
	const json = /^(\[\]|\{\}|[[{]\r?\n[^]*^[\]}])\r?$/m.exec(output)?.[1];
	if (!json)
		throw new Problem(
			`wrangler's answer holds no JSON. Is WRANGLER_LOG set? It printed:\n${output.slice(0, 500)}`
		);
	return JSON.parse(json);
}
