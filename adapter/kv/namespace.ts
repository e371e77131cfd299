import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PREFIX } from '../../protocol/kv.ts';
import { Problem, shown } from '../problem.ts';
import type { WranglerFile } from '../wrangler/read.ts';
import { runWrangler, type Target } from '../wrangler/run.ts';

export interface Pair {
	key: string;
	value: string;
	base64?: boolean;
	metadata: object;
}

/** A KV namespace, reached through wrangler's commands and so with wrangler's login. */
export class Namespace {
	readonly #flags: string[];
	readonly #target: Target;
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

	async get(keys: string[]): Promise<(string | undefined)[]> {
		const answer: Record<string, unknown> = jsonIn(await this.#bulk('get', keys));
		// A local read wraps each value, and the whole.
		const local = answer.values as Record<string, { value: unknown } | null> | undefined;
		return keys
			.map((key) => (local ? local[key]?.value : answer[key]))
			.map((value) => (typeof value === 'string' ? value : undefined));
	}

	async put(pairs: Pair[]): Promise<void> {
		await this.#bulk('put', pairs);
	}

	async delete(keys: string[]): Promise<void> {
		if (keys.length > 0) await this.#bulk('delete', keys, '--force');
	}

	async #bulk(verb: string, content: unknown[], ...flags: string[]): Promise<string> {
		const file = join(this.#scratch, `${verb}-${process.pid}.json`);
		writeFileSync(file, JSON.stringify(content));
		try {
			return await runWrangler(['kv', 'bulk', verb, file, ...flags, ...this.#flags], this.#target);
		} finally {
			rmSync(file, { force: true });
		}
	}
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
