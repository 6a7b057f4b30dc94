package textfile

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

func save(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestDecode(t *testing.T) {
	const want = "a: γ\nb\n"
	for name, saved := range map[string]string{
		"plain":    want,
		"mark":     "\uFEFF" + want,
		"CRLF":     "a: γ\r\nb\r\n",
		"CR":       "a: γ\rb\r",
		"UTF-16LE": inUTF16("\uFEFFa: γ\r\nb\r\n", binary.LittleEndian),
		"UTF-16BE": inUTF16("\uFEFF"+want, binary.BigEndian),
	} {
		if got, err := Decode([]byte(saved)); got != want || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if got, _ := Decode([]byte("20\xb0")); got != "20\uFFFD" {
		t.Errorf("a code page was guessed: %q", got)
	}
	if _, err := Decode([]byte("PK\x03\x04\x00\x00")); err == nil {
		t.Error("a binary file passed as text")
	}
}

func TestReadRefusesPastTheLimit(t *testing.T) {
	path := save(t, "12345")
	if _, err := Read(path, 5); err != nil {
		t.Error(err)
	}
	if _, err := Read(path, 4); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
}

func column(path, name string, position int) ([]float64, error) {
	table, err := ReadTable(path, 1<<20)
	if err != nil {
		return nil, err
	}
	if table.Header != nil {
		if position, err = table.Column(name); err != nil || position < 0 {
			return nil, err
		}
	}
	return table.Floats(position)
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for name, saved := range map[string]string{
		"clean":             "t,yaw_rate\n0.5,-1.25\n1,2000\n",
		"no header":         "0.5,-1.25\n1,2e3",
		"title, no header":  "My log\n0.5,-1.25\n1,2e3",
		"comment header":    "# made on a Monday\n# t, yaw_rate\n0.5, -1.25\n# pause\n1, 2000\n",
		"decimal commas":    "t;yaw_rate\n0,5;-1,25\n1;2000\n",
		"quoted commas":     "\"t\",\"yaw_rate\"\n\"0,5\",\"-1,25\"\n\"1\",\"2000\"\n",
		"tabs and commas":   "t\tyaw_rate\n0,5\t-1,25\n1\t2000\n",
		"spaces":            "# t yaw_rate\n 0.5   -1.25\n 1   2000\n",
		"titles and blanks": "sep=;\nRun 5;\nDriver;nobody\n;\nt;yaw_rate\n\n0.5;-1.25\n;\n1;2000\n\n",
		"case and order":    " Yaw Rate (rad/s) ,T\n\u22121.25,0.5\n2000,1\n",
		"units row":         "t,yaw_rate\ns,rad/s\n0.5,-1.25\n1,2000\n",
		"comment and units": "# t,yaw_rate\n[s],[rad/s]\n0.5,-1.25\n1,2000\n",
		"trailing commas":   "t,yaw_rate,\n0.5,-1.25,\n1,2000,,\n",
		"index and notes":   ",t,note,yaw_rate\n0,0.5,\"wet,\nslow\",-1.25\n1,1,5\" rut,2000\n",
	} {
		got, err := column(save(t, saved), "yaw_rate", 1)
		if err != nil || !slices.Equal(got, []float64{-1.25, 2000}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestDoubtfulTablesAreRefusedWithTheLine(t *testing.T) {
	for saved, want := range map[string]string{
		"x,y\n0,5,1,5\n":                 "line 1 names 2 columns, but line 2 has 4",
		"# x,y\n0,5,1,5\n":               "line 1 names 2 columns",
		"x,y\n1,2\n3\n":                  "line 3 has 1 cells",
		"x,y\n1,2\n3,4,5\n":              "line 3 has 3 cells",
		"x,y\n1,2\n3,\n":                 "line 3, column 2 (y)",
		"x,y\n1,2\n3,inf\n":              "not a finite number",
		"x,y\n1,oops\n3,4\n":             "line 2 is neither",
		"x,y\noops\n3,4\n":               "line 2 is neither",
		"1.5\n3,4\n":                     "line 1 is neither",
		"x;y\n1;1,234\n":                 "thousands",
		"x;y\n0,5;1,5\n0,25;1.234":       "line 3, column 2 (y): \"1.234\" has a point",
		"y,x\n1,2\n#DIV/0!,4\n":          "line 3, column 1",
		"y,Y\n1,2\n":                     "both named",
		"x,y,note\n1,2,\"wet\n3,4,dry\n": "line 2 opens a quote",
		"x,y\n":                          "no row",
	} {
		if _, err := column(save(t, saved), "y", 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", saved, err, want)
		}
	}
}

func TestOtherUnitsDoNotMatchAndGapsAreNaN(t *testing.T) {
	table, err := ReadTable(save(t, "t,yaw (°),v\n0,90,1\n\n1,,2\n"), 100)
	if err != nil {
		t.Fatal(err)
	}
	if i, _ := table.Column("yaw"); i != -1 {
		t.Errorf("degrees matched yaw at column %d", i)
	}
	i, _ := table.Column("yaw", "yaw_deg")
	got, err := table.FloatsWithGaps(i)
	if err != nil || got[0] != 90 || !math.IsNaN(got[1]) || table.Line(1) != 4 {
		t.Errorf("got %v, %v, line %d", got, err, table.Line(1))
	}
}

func FuzzTable(f *testing.F) {
	f.Add([]byte("Title\n# x;y\n0,5;\"1\"\n"))
	f.Add([]byte("t,v\ns,m/s\n1,2\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Decode(data)
		var table Table
		if err != nil || table.parse(text) != nil {
			return
		}
		for i := range table.Width() {
			values, err := table.Floats(i)
			if err == nil && (len(values) != table.Len() || slices.ContainsFunc(values, math.IsNaN)) {
				t.Fatalf("column %d: %v", i, values)
			}
		}
	})
}
