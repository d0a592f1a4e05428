// Marks a view as live from when the kernel answers it until the kernel is gone, and tells it the theme.

export default {
  render({ model, el }) {
    const answered = () => el.classList.add("tronco-live");
    const tellTheme = () => {
      if (model.get("dark") === isDark()) return;
      model.set("dark", isDark());
      model.save_changes();
    };
    // JupyterLab tells a widget of a restart, but not of a shutdown. Other hosts have no such kernel.
    const kernel = model.widget_manager?.kernel;
    const gone = () => {
      el.classList.replace("tronco-live", "tn-gone");
      for (const part of el.closest(".tn-app")?.children ?? []) part.inert = !part.matches(".tn-header, .tn-code");
    };
    const statusChanged = (_, status) => status === "dead" && gone();
    kernel?.disposed?.connect(gone);
    kernel?.statusChanged?.connect(statusChanged);
    model.on("msg:custom", answered);
    tellTheme();
    model.send({ page: performance.timeOrigin, views: 1 });
    const stop = watchTheme(tellTheme);
    return () => {
      stop();
      kernel?.disposed?.disconnect(gone);
      kernel?.statusChanged?.disconnect(statusChanged);
      try {
        model.send({ page: performance.timeOrigin, views: -1 });
      } catch {
        // The widget was closed, or its kernel is gone: there is nobody to tell.
      }
      model.off("msg:custom", answered);
    };
  },
};
