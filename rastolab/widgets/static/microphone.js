const MICROPHONE_PROBLEMS = {
  NotAllowedError: "The browser was not allowed to use the microphone: allow it for this page (see the icon beside the address), then press Record again.",
  NotFoundError: "No microphone was found: connect one, or upload a file.",
  NotReadableError: "The microphone is in use by another program, or is switched off.",
};

/** Start recording. Returns a function that stops, and a promise of the file. */
async function startRecording() {
  if (!navigator.mediaDevices) {
    throw new Error("Browsers offer the microphone only on https and localhost pages: upload a file instead.");
  }
  // These three are meant for speech, and treat a held note as noise to be removed.
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
    throw new Error(MICROPHONE_PROBLEMS[error.name] ?? `The microphone did not start: ${error.message}`);
  });
  const recorder = new MediaRecorder(stream, { audioBitsPerSecond: 192_000 });
  const pieces = [];
  recorder.ondataavailable = ({ data }) => pieces.push(data);
  const file = new Promise((resolve) => {
    recorder.onstop = () => {
      stream.getTracks().forEach((track) => track.stop());
      resolve(new File(pieces, "Microphone take"));
    };
  });
  recorder.start();
  return { stop: () => recorder.state !== "inactive" && recorder.stop(), file };
}
