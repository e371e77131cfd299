// Decides which modules run again after an edit. Vite would run them all, but a package or a hook may set
// something up that can be set up only once.

import { basename, isAbsolute } from 'node:path';
import type { EnvironmentModuleNode, HotPayload, RunnableDevEnvironment } from 'vite';
import { ownModule, posix } from '../package.ts';
import { APP_SERVER } from '../vite/analyse-bundle.ts';

export class ServerModules {
	readonly #ssr: RunnableDevEnvironment;
	readonly #generated: string;
	/** The ids of the modules that have defined a live value or a memo. */
	readonly #definers = new Set<string>();

	constructor(ssr: RunnableDevEnvironment, outDir: string) {
		this.#ssr = ssr;
		this.#generated = `${posix(outDir)}/`;

		const send: (payload: HotPayload | string, data?: unknown) => void = ssr.hot.send.bind(ssr.hot);
		ssr.hot.send = (payload: HotPayload | string, data?: unknown) => {
			const isForEdit = typeof payload === 'object' && payload.type === 'full-reload' && payload.triggeredBy;
			if (!isForEdit) send(payload, data);
		};
	}

	/** A module that is loading has defined something. A source map may have given `frame` another file's name. */
	noteDefinition(frame: string): void {
		const loading = [...this.#modules.values()].filter(({ exports, evaluated }) => exports && !evaluated);
		const named = loading.filter(({ file }) => frame.includes(`${basename(file)}:`));
		for (const { id } of named.length > 0 ? named : loading) this.#definers.add(id);
	}

	/** Forgets the `edited` modules and all that depend on them. */
	forgetEdited(edited: EnvironmentModuleNode[]): void {
		this.#forget(edited.flatMap(({ id }) => id ?? []));
		// What made a module fail may be mended now, even if it was none of its imports.
		for (const module of this.#modules.values()) {
			module.promise?.catch(() => this.#modules.get(module.id) === module && this.#forget([module.id]));
		}
	}

	/** Forgets the app's own code, which may hold stubs or statements of a Miniflare that has stopped. */
	forgetApp(): void {
		const own = [...this.#modules.values()].filter(({ file }) => this.#isApp(file));
		this.#forget(own.map(({ id }) => id));
	}

	get #modules(): RunnableDevEnvironment['runner']['evaluatedModules']['idToModuleMap'] {
		return this.#ssr.runner.evaluatedModules.idToModuleMap;
	}

	#forget(ids: string[]): void {
		const { fileToModulesMap, urlToIdModuleMap } = this.#ssr.runner.evaluatedModules;
		let stale = this.#withImporters(ids);
		if ([...stale].some((id) => this.#isKeptByWorker(id)))
			stale = this.#withImporters([...stale, ...this.#workerModules()]);

		for (const id of stale) {
			const module = this.#modules.get(id);
			if (!module) continue;
			this.#modules.delete(id);
			urlToIdModuleMap.delete(module.url);
			fileToModulesMap.get(module.file)?.delete(module);
		}
	}

	/** Vite's graph has the imports that failed to load, and the runner's those that are not in the source. */
	#withImporters(ids: string[]): Set<string> {
		const all = new Set(ids);
		for (const id of all) {
			for (const importer of this.#modules.get(id)?.importers ?? []) all.add(importer);
			for (const importer of this.#ssr.moduleGraph.getModuleById(id)?.importers ?? [])
				if (importer.id) all.add(importer.id);
		}
		return all;
	}

	/** The Worker keeps definitions, and what it has learnt from the hooks, which a generated module imports. */
	#isKeptByWorker(id: string): boolean {
		return id.startsWith(this.#generated) || this.#definers.has(id);
	}

	/** All but those behind `$app/server`, which packages import too, and which keep nothing of the app. */
	#workerModules(): string[] {
		const spared = new Set([APP_SERVER]);
		for (const id of spared) for (const other of this.#modules.get(id)?.imports ?? []) spared.add(other);
		return [...this.#modules.keys()].filter((id) => id.startsWith(ownModule('worker/')) && !spared.has(id));
	}

	#isApp(file: string): boolean {
		const isOthers = [this.#generated, ownModule('')].some((directory) => file.startsWith(directory));
		return isAbsolute(file) && !isOthers && !file.includes('/node_modules/');
	}
}
