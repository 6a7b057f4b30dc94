package player

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"regexp"
	"strings"

	"dmdmpc/internal/base/must"
)

//go:embed web/*.js web/player.html web/player.css
var web embed.FS

func source(name string) string { return string(must.Get(web.ReadFile("web/" + name))) }

// script joins the modules into one, since a page on file:// may import none.
func script() (joined string) {
	imports := regexp.MustCompile(`(?m)^import .*\n`)
	for name := range strings.FieldsSeq("reel laps draw hand viewpoint map plots panels player live traces debrief film main") {
		joined += imports.ReplaceAllString(source(name+".js"), "")
	}
	return joined
}

// Markup returns the player, with its style and its script. It plays the film that the
// page holds in the data-film attribute of #film. Without one, it listens to its server.
func Markup() template.HTML {
	return template.HTML("<style>" + source("player.css") + "</style>\n" + source("player.html") + `<script type="module">` + script() + "</script>")
}

// Policy returns a Content-Security-Policy that lets that script run, and no other.
func Policy() string {
	sum := sha256.Sum256([]byte(script()))
	return "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
