package main

import (
	"os"
	"testing"
)

func TestTheTroubleshootingPageIsCurrent(t *testing.T) {
	committed, err := os.ReadFile("../../../../docs/troubleshooting.md")
	if err != nil {
		t.Fatal(err)
	}
	if string(committed) != page() {
		t.Error("docs/troubleshooting.md is stale: run make docs")
	}
}
