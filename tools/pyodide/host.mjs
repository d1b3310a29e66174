// Runs caller.py in Pyodide: node host.mjs PYODIDE_FOLDER WORK_FOLDER
import { pathToFileURL } from "node:url";

const [distribution, work] = process.argv.slice(2);
// Pyodide would fetch a package that the folder lacks.
globalThis.fetch = (address) => Promise.reject(new Error(`${address} is not in the folder`));
const started = performance.now();
const { loadPyodide } = await import(pathToFileURL(`${distribution}/pyodide.mjs`));
const pyodide = await loadPyodide({ indexURL: `${distribution}/` });
await pyodide.loadPackage(["numpy", "scipy"], { messageCallback() {} });
pyodide.FS.mkdir("/work");
pyodide.FS.mount(pyodide.FS.filesystems.NODEFS, { root: work }, "/work");
pyodide.runPython(`
import sys
sys.path.insert(0, "/work")
import caller
caller.run("/work", "pyodide.json", ${(performance.now() - started) / 1000})
`);
