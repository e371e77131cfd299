import type { ByAdapter } from '../support/apps.ts';
import { report } from '../support/report.ts';

export function bundleSize({ ours, official }: ByAdapter<string>): void {
	report(
		'Added to the Worker, with everything live',
		`${Buffer.byteLength(ours) - Buffer.byteLength(official)} bytes`
	);
}
