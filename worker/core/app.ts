import type { Server } from '@sveltejs/kit';
import type { Transport } from '@sveltejs/kit/hooks';
import { env } from 'cloudflare:workers';
import type { Manifest } from '../../protocol/build.ts';

export interface App {
	manifest: Manifest;
	server: Server;
	/** Imports `hooks.server`, in an app that has it. */
	serverHooks?(): Promise<{ init?(): unknown }>;
	/** Imports `hooks`, in an app that has it and needs its `transport`. */
	universalHooks?(): Promise<{ transport?: Transport }>;
	/** That hook, once it has been imported. */
	transport?: Transport;
	/** Under `vite dev`, where no build has listed the definitions: throws for one that the deployed app could not have. */
	checkDefinition?(owner: string, name: string, plural: string): void;
}

/** The running app. A live binding, set once as the Worker's entry loads. */
export let app: App;

export function setApp(value: App): void {
	app = value;
}

export function binding<T>(name: string): T {
	return Reflect.get(env, name) as T;
}

/** Identifies the running code and, where the platform tells us its version, its settings too. */
export function deployment(): string {
	const { deployment: build, versionBinding } = app.manifest;
	// The build may run in an environment that lacks the binding.
	const version = versionBinding && binding<WorkerVersionMetadata | undefined>(versionBinding)?.id;
	return version ? `${build}.${version}` : build;
}
