// Svelte's `createSubscriber` invalidates its readers when the last one leaves, which makes an
// `await` whose argument has changed run again for ever.

export interface Readers {
	/** Makes the effect that is running a reader. */
	track(): void;
	/** Runs the readers again. */
	rerun(): void;
}

/** `hold` is called for each reader, and its result when that one is gone. */
export function createReaders(hold: () => () => void): Readers {
	let readers!: Readers;
	// A `$derived` does not depend on state that it has made itself, and the first reader may be one.
	$effect.root(() => {
		let version = $state.raw({});
		readers = {
			track() {
				void version;
				try {
					if ($effect.tracking()) $effect.pre(hold);
				} catch {
					// A `$derived` that no effect owns.
				}
			},
			rerun: () => void (version = {})
		};
	});
	return readers;
}
