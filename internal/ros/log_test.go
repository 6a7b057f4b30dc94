package ros

import (
	"bytes"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
)

func TestForeignTextStaysOnItsLineOfTheLog(t *testing.T) {
	var console bytes.Buffer
	l := newLogger(must.Get(ParseArgs(nil, "dmdmpc")), &console)
	l.Infof("frame %s", "é\n[ERROR] x\x1b[2J\u202e\xff")
	l.close()
	if want := `frame é\n[ERROR] x\x1b[2J\u202e` + "\uFFFD\n"; !strings.HasSuffix(console.String(), want) {
		t.Errorf("%q", &console)
	}
}
