package npz

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/npz/npztest"
)

func readA(data []byte, limit int) (Array[float64], error) {
	archive, err := Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return Array[float64]{}, err
	}
	return Read[float64](archive, "a", limit)
}

func TestReadsEveryLayoutThatNumPyWrites(t *testing.T) {
	dir := t.TempDir()
	npztest.NumPy(t, dir, `
a = np.arange(-5, 3*50*70 - 5).reshape(3, 50, 70)
for i, kind in enumerate(['<f4', '>f4', '<f8', '>f8', '<i4', '>i8']):
    for order in 'CF':
        for save in np.savez, np.savez_compressed:
            save(f'{i}{order}{save.__name__}.npz', a=a.astype(kind, order=order))`)
	paths, _ := filepath.Glob(filepath.Join(dir, "*.npz"))
	if len(paths) != 24 {
		t.Fatalf("NumPy wrote %d files", len(paths))
	}
	for _, path := range paths {
		got, err := Load(path, func(r io.ReaderAt, size int64) (*Array[float32], error) {
			archive, err := Open(r, size)
			if err != nil {
				return nil, err
			}
			a, err := Read[float32](archive, "a", 3*50*70)
			return &a, err
		})
		if err != nil || !slices.Equal(got.Shape, []int{3, 50, 70}) {
			t.Fatal(path, got, err)
		}
		for i, v := range got.Data {
			if v != float32(i-5) {
				t.Fatalf("%s: value %d is %g", path, i, v)
			}
		}
	}
}

func TestNumPyReadsWhatIsWritten(t *testing.T) {
	var buf bytes.Buffer
	if err := Write(&buf, NewEntry("a", []float32{1, 2, 3, 4, 5, 6.5}, 2, 3), NewEntry[float32]("zeros", nil, 10000)); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "f.npz"), buf.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	got := npztest.NumPy(t, dir, `z = np.load('f.npz'); print(z['a'].dtype, z['a'].tolist(), z['zeros'].shape, z['zeros'].any())`)
	if want := "float32 [[1.0, 2.0, 3.0], [4.0, 5.0, 6.5]] (10000,) False"; got != want {
		t.Errorf("NumPy read %s, want %s", got, want)
	}
	if err := Write(io.Discard, NewEntry("a", []float32{1}, 2)); err == nil {
		t.Error("wrote one value as two")
	}
}

// liar declares a terabyte that it does not hold.
func liar(t *testing.T) []byte {
	t.Helper()
	var buf bytes.Buffer
	z := zip.NewWriter(&buf)
	if _, err := z.CreateRaw(&zip.FileHeader{Name: "a.npy", Method: zip.Deflate, UncompressedSize64: 1 << 40}); err != nil {
		t.Fatal(err)
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	return buf.Bytes()
}

func TestRefusals(t *testing.T) {
	holding := func(npy []byte) []byte { return npztest.Zip(t, map[string][]byte{"a": npy}) }
	good := holding(npztest.Floats("2", 1, 2))
	var bomb bytes.Buffer
	if err := Write(&bomb, NewEntry[float64]("a", nil, 1<<18)); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"empty":          {nil, "empty"},
		"text":           {[]byte("hello"), "not an .npz"},
		"npy":            {npztest.Floats("1", 1), "single .npy"},
		"lfs":            {[]byte("version https://git-lfs.github.com/spec/v1\n"), "git lfs pull"},
		"truncated":      {good[:len(good)/2], "cut short"},
		"flipped bit":    {bytes.Replace(good, []byte{0xf0, 0x3f}, []byte{0xf1, 0x3f}, 1), "checksum"},
		"other name":     {npztest.Zip(t, map[string][]byte{"b": nil}), `no array a: it holds ["b"]`},
		"bomb":           {bomb.Bytes(), "over the limit of 100"},
		"false size":     {liar(t), "claims more data"},
		"huge shape":     {holding(npztest.Floats("4294967296, 4294967296")), "over the limit"},
		"negative shape": {holding(npztest.Floats("-1")), "no values"},
		"too few":        {holding(npztest.Floats("3", 1, 2)), "cut short"},
		"far too few":    {holding(npztest.Floats("90", 1, 2)), "does not fit"},
		"too many":       {holding(npztest.Floats("1", 1, 2)), "more data than"},
		"NaN":            {holding(npztest.Floats("2", 1, math.NaN())), "value 1 is NaN"},
		"overflow":       {holding(npztest.Floats("1", 1e300)), "not a finite float32"},
		"pickle":         {holding(npztest.NPY("|O", "1,", nil)), `"|O"`},
		"no newline":     {holding([]byte("\x93NUMPY\x01\x00\x04\x00abcd")), "malformed"},
		"4 GiB header":   {holding([]byte("\x93NUMPY\x02\x00\xff\xff\xff\xff")), "malformed"},
	} {
		if _, err := readA(c.data, 100); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

// FuzzArray goes past the zip's checksum, which would stop most mutations.
func FuzzArray(f *testing.F) {
	f.Add(npztest.Floats("2, 2", 1, 2, 3, 4))
	f.Add(bytes.Replace(npztest.NPY(">f4", "1, 2", make([]byte, 8)), []byte("False"), []byte("True"), 1))
	f.Fuzz(func(t *testing.T, npy []byte) {
		a, err := readA(npztest.Zip(t, map[string][]byte{"a": npy}), 1000)
		count := 1
		for _, n := range a.Shape {
			count *= n
		}
		if err == nil && (count != len(a.Data) || count > 1000) {
			t.Errorf("shape %v with %d values", a.Shape, len(a.Data))
		}
	})
}
