// Browser storage that may be switched off or full: the page then works without remembering anything.

function store(name) {
  return {
    read(key) {
      try {
        return JSON.parse(window[name].getItem(`dueline.${key}`));
      } catch {
        return null;
      }
    },
    write(key, value) {
      try {
        if (value === null) window[name].removeItem(`dueline.${key}`);
        else window[name].setItem(`dueline.${key}`, JSON.stringify(value));
      } catch {
        // Nothing depends on it being kept.
      }
    },
  };
}

export const tabStorage = store("sessionStorage");
export const deviceStorage = store("localStorage");
