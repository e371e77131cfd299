/** What the generated entry tells the live values about the app. */
export interface LiveSetup {
	/** For each name, imports the module that defines it. */
	definitions: Pick<Map<string, () => Promise<unknown>>, 'get'>;
}

/** Unset while the app is being built. */
export let setup: LiveSetup | undefined;

export function configure(value: LiveSetup): void {
	setup = value;
}

export function requireSetup(): LiveSetup {
	if (setup) return setup;
	throw new Error(
		'A live value was used where there is no Worker, as while prerendering. Use it from a page or function that is not prerendered.'
	);
}
