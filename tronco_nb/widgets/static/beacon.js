// Marks a view as live once the kernel has answered it, and tells the kernel the theme.

export default {
  render({ model, el }) {
    const answered = () => el.classList.add("tronco-live");
    const tellTheme = () => {
      if (model.get("dark") === isDark()) return;
      model.set("dark", isDark());
      model.save_changes();
    };
    model.on("msg:custom", answered);
    tellTheme();
    model.send("hello");
    const stop = watchTheme(tellTheme);
    return () => {
      stop();
      model.off("msg:custom", answered);
    };
  },
};
