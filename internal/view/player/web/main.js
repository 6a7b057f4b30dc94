import { find } from "./draw.js";
import { play, unpack } from "./film.js";
import { watch } from "./live.js";
import { Player } from "./player.js";

const film = document.getElementById("film")?.dataset.film;
find("transport", HTMLElement).hidden = !film;
if (film) play(new Player(), await unpack(film));
else watch(new Player());
