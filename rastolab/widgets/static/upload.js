// Jupyter's server drops a message of 10 MB without a word, so a file travels in chunks, each one answered.

const CHUNK = 2 ** 21;

/** Send a message to the kernel, and wait for its answer. */
function ask(model, message, buffers = []) {
  const ticket = Math.random();
  return new Promise((resolve) => {
    const hear = (reply) => {
      if (reply.ticket !== ticket) return;
      model.off("msg:custom", hear);
      resolve(reply);
    };
    model.on("msg:custom", hear);
    model.send({ ...message, ticket }, undefined, buffers);
  });
}

async function sendFile(model, file, showProgress) {
  let offset = 0;
  do {
    const last = offset + CHUNK >= file.size;
    showProgress(`${last ? "Reading" : "Sending"} ${file.name}…`, last ? null : offset / file.size);
    const chunk = await file.slice(offset, offset + CHUNK).arrayBuffer().catch(() => null);
    if (!chunk) return "The browser cannot read the file.";
    const { problem } = await ask(model, { name: file.name, size: file.size, offset }, [chunk]);
    if (problem) return problem;
    offset += CHUNK;
  } while (offset < file.size);
  return "";
}

/** Send the files in turn, and return a sentence for each that was refused. */
async function sendFiles(model, files, showProgress) {
  const problems = [];
  for (const file of files) {
    const problem = await sendFile(model, file, showProgress);
    if (problem) problems.push(`${file.name}: ${problem}`);
  }
  await ask(model, { finished: true });
  return problems;
}
