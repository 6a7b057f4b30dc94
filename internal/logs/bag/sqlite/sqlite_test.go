package sqlite

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/logs/bag/bagtest"
)

func TestAnEndlessViewIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "view.db3")
	db := bagtest.OpenSQLite(t, path, "OFF", slices.Values([]bagtest.Message{{Topic: "/t"}}))
	defer db.Close()
	_, err := db.Exec(`DROP TABLE messages; CREATE VIEW messages AS
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i AS rowid, 1 AS topic_id, i AS timestamp, '' AS data FROM n`)
	if err != nil {
		t.Fatal(err)
	}
	if err := Scan(t.Context(), path, &bagtest.Strict{TB: t}); err == nil || !strings.Contains(err.Error(), "tables") {
		t.Error(err)
	}
}

func FuzzScan(f *testing.F) {
	bagtest.Seed(f, "sqlite3")
	f.Fuzz(func(t *testing.T, data []byte) {
		path := filepath.Join(t.TempDir(), "bag.db3")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		_ = Scan(t.Context(), path, &bagtest.Strict{TB: t})
	})
}
