import { spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';

export const NO_PYTHON =
	'No Python on the path has FastAPI and uvicorn. Run `apt install python3-fastapi python3-uvicorn`, or ' +
	'`pip install -r service/requirements.txt` in an active virtual environment, or name a Python in PYTHON.';

const PROBE = 'from importlib.util import find_spec; assert find_spec("fastapi") and find_spec("uvicorn")';

/** The path in `PYTHON`, or of a Python with FastAPI. The first on the path may not see the system's packages. */
export function findPython() {
	const { PYTHON, PATH = '' } = process.env;
	const paths = PATH.split(delimiter).map((folder) => join(folder, 'python3'));
	return PYTHON ?? paths.find((path) => spawnSync(path, ['-c', PROBE]).status === 0);
}

export function requirePython() {
	const python = findPython();
	if (!python) throw new Error(NO_PYTHON);
	return python;
}
