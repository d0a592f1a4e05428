// Shows a tree of controls described in Python, and sends back what the user does with them.
// Elements are updated in place, so focus, scrolling and half-typed text survive each update.
// The tree and the messages are described at the top of base/elements.py.

const TYPING_PAUSE = 200;
const CHUNK = 2 ** 21; // Jupyter drops the connection on a message of 10 MiB

function identity(node) {
  if (typeof node === "string") return "#text";
  const { tag, key, on, arg, attributes } = node;
  return JSON.stringify([tag, key, on, arg, on ? attributes.type : attributes.class]);
}

function patchChildren(parent, nodes, connect) {
  const old = new Map();
  for (const child of parent.childNodes) old.set(child.identity, [...(old.get(child.identity) ?? []), child]);
  const children = nodes.map((node) => {
    const child = old.get(identity(node))?.shift() ?? create(node, connect);
    patch(child, node, connect);
    return child;
  });
  for (const unused of [...old.values()].flat()) unused.remove();
  children.forEach((child, place) => {
    if (parent.childNodes[place] !== child) parent.insertBefore(child, parent.childNodes[place] ?? null);
  });
}

function create(node, connect) {
  const element = typeof node === "string" ? document.createTextNode("") : make(node.tag);
  element.identity = identity(node);
  if (node.attributes?.open) element.open = true; // from then on the user decides
  if (node.on) connect(element, node);
  return element;
}

function patch(element, node, connect) {
  if (typeof node === "string") {
    if (element.data !== node) element.data = node;
    return;
  }
  const { value, checked, open, ...attributes } = node.attributes;
  for (const { name } of [...element.attributes]) {
    if (!(name in attributes) && name !== "open" && name !== "value") element.removeAttribute(name);
  }
  for (const [name, wanted] of Object.entries(attributes)) {
    const text = wanted === true ? "" : String(wanted);
    if (element.getAttribute(name) !== text) element.setAttribute(name, text);
  }
  // A fold opens again when the kernel newly asks for it, as for a file that has just failed.
  if (open && element.askedOpen === false) element.open = true;
  element.askedOpen = Boolean(open);
  patchChildren(element, node.children, connect);
  if (element.awaiting) return; // the kernel has yet to see the user's latest edit
  if (value !== undefined && (element.value !== String(value) || node.tag === "option")) element.value = value;
  if ("checked" in element) element.checked = Boolean(checked);
}

/** Show a slider's value in the number field or the percentage beside it, ahead of the kernel. */
function echo(slider) {
  const beside = slider.nextSibling ?? slider.previousSibling?.lastChild;
  if (beside?.type === "number") beside.value = slider.value;
  else if (beside instanceof Text) beside.data = beside.data.replace(/[\d.]+%$/, `${slider.value}%`);
}

async function copy(element, text) {
  try {
    await navigator.clipboard.writeText(text);
    element.textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(element.closest("details").querySelector("pre"));
    element.textContent = "Selected: press Ctrl+C";
  }
  setTimeout(() => (element.textContent = "Copy"), 2000);
}

function download(name, bytes) {
  const address = URL.createObjectURL(new Blob([bytes]));
  make("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

export default {
  render({ model, el }) {
    keepKeys(el);
    const view = Math.random().toString(36).slice(2);
    const unanswered = new Map();
    const replies = new Map();
    let count = 0;
    let typing = null;

    function draw() {
      const section = el.contains(document.activeElement) && document.activeElement.closest("details, section");
      patchChildren(el, model.get("tree"), connect);
      for (const slider of el.querySelectorAll('[type="range"]')) if (slider.awaiting) echo(slider);
      // Removing the focused control would drop a keyboard user at the top of the page.
      if (section?.isConnected && document.activeElement === document.body) {
        section.querySelector("summary, input, select, button")?.focus({ preventScroll: true });
      }
    }

    function flush() {
      const pending = typing;
      typing = null;
      if (pending) {
        clearTimeout(pending.timer);
        send(pending.element, pending.node);
      }
    }

    function send(element, node) {
      flush();
      const id = `${view}:${++count}`;
      const ticked = element.type === "checkbox";
      const value = ticked ? element.checked : element.validity?.badInput ? "?" : element.value;
      element.awaiting = id;
      unanswered.set(id, element);
      el.classList.add("tn-waiting");
      model.send({ id, action: node.on, arg: node.arg ?? null, value });
    }

    async function sendFile(element, node, file, more) {
      for (let offset = 0; offset === 0 || offset < file.size; offset += CHUNK) {
        const bytes = await file.slice(offset, offset + CHUNK).arrayBuffer();
        const id = `${view}:${++count}`;
        const value = { name: file.name, size: file.size, offset, more };
        unanswered.set(id, element);
        el.classList.add("tn-waiting");
        model.send({ id, action: node.on, arg: node.arg, value }, undefined, [bytes]);
        if ((await new Promise((resolve) => replies.set(id, resolve))).failed) return;
      }
    }

    async function upload(element, node) {
      // A file that is too large goes last, so that its refusal stays on show.
      const tooLarge = (file) => file.size > node.attributes["data-most"];
      const sorted = [...element.files].sort((a, b) => tooLarge(a) - tooLarge(b));
      for (const file of sorted) await sendFile(element, node, file, file !== sorted.at(-1));
      element.value = ""; // so that the same file, once mended, can be chosen again
    }

    function connect(element, node) {
      if (node.attributes.type === "file") {
        element.addEventListener("change", () => upload(element, node));
      } else if (node.on === "copy") {
        element.addEventListener("click", () => copy(element, node.arg));
      } else if (node.tag === "button") {
        const once = node.attributes["data-once"];
        element.addEventListener("click", (event) => (once && event.detail > 1) || send(element, node));
      } else if (node.tag === "textarea" || ["text", "search"].includes(node.attributes.type)) {
        element.addEventListener("input", () => {
          if (typing?.element !== element) flush();
          clearTimeout(typing?.timer);
          element.awaiting = "typing";
          typing = { element, node, timer: setTimeout(flush, TYPING_PAUSE) };
        });
        element.addEventListener("keydown", (event) => {
          if (event.key !== "Enter" || !node.attributes["data-enter"]) return;
          event.preventDefault();
          send(element, { on: node.attributes["data-enter"] });
          element.select(); // what is typed before the kernel answers starts afresh
          element.entered = true;
        });
      } else {
        element.addEventListener("input", () => (element.awaiting = "editing"));
        if (node.attributes.type === "range") element.addEventListener("input", () => echo(element));
        element.addEventListener("change", () => {
          // While the kernel works on one value of a slider, only the latest of the next is kept.
          const behind = ["range", "number"].includes(element.type) && [...unanswered.values()].includes(element);
          if (!behind) return send(element, node);
          if (typing?.element !== element) flush();
          element.awaiting = "typing";
          typing = { element, node };
        });
        element.addEventListener("blur", () => element.awaiting === "editing" && (element.awaiting = null));
      }
      if (node.attributes["data-pick"]) {
        // A closed list would pick on every arrow key.
        element.addEventListener("keydown", (event) => {
          if (!/^(Arrow.*|Home|End|Page.*|\S)$/.test(event.key) || !element.showPicker) return;
          event.preventDefault();
          element.showPicker();
        });
      }
    }

    function answered({ id, ...reply }, buffers) {
      const element = unanswered.get(id);
      if (element && reply.download) download(reply.download, buffers[0]);
      replies.get(id)?.(reply);
      replies.delete(id);
      unanswered.delete(id);
      el.classList.toggle("tn-waiting", unanswered.size > 0);
      if (element && typing?.element === element && !typing.timer) flush();
      if (element?.awaiting !== id) return;
      if (element.entered) element.selectionStart = element.selectionEnd;
      element.awaiting = element.entered = null;
      draw();
    }

    model.on("change:tree", draw);
    model.on("msg:custom", answered);
    draw();
    return () => {
      clearTimeout(typing?.timer);
      model.off("change:tree", draw);
      model.off("msg:custom", answered);
    };
  },
};
