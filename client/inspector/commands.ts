import { INSPECTOR_PATHS, type Command } from '../../protocol/inspector.ts';
import { byId, element } from './dom.ts';

interface Words {
	label: string;
	/** Shown once it has succeeded. */
	done: string;
	/** Asked first. */
	question?: string;
}

export function commandButton(command: Command, { label, done, question }: Words): HTMLButtonElement {
	const button = element('button', '', label);
	button.addEventListener('click', async () => {
		if (question && !confirm(question)) return;
		button.disabled = true;
		const problem = await fetch(INSPECTOR_PATHS.command, {
			method: 'POST',
			body: JSON.stringify(command)
		}).then(
			(response) => (response.ok ? undefined : response.text()),
			() => 'The dev server does not answer.'
		);
		Object.assign(byId('notice'), { textContent: problem ?? done, className: problem ? 'bad' : 'quiet' });
		button.disabled = false;
	});
	return button;
}
