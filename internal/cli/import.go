package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/lab/autorally"
	"dmdmpc/internal/logs/destination"
)

type importResult struct {
	Out        string            `json:"out"`
	Translated []string          `json:"translated"`
	Dropped    []string          `json:"dropped"`
	Reasons    map[string]string `json:"reasons"` // for each name that was dropped
}

func init() {
	cmd := &cobra.Command{
		Use:   "import FILE.launch --out FILE.yaml",
		Short: "Translate the launch file of AutoRally's MPPI controller into a parameter file",
		Args:  cobra.ExactArgs(1),
	}
	out, path := addOutput(cmd), cmd.Flags().String("out", "", "write the parameters to `FILE` (.yaml)")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if *path == "" {
			return errors.New("say where to write the parameters, with --out FILE.yaml")
		}
		if err := destination.Check(args, *path); err != nil {
			return err
		}
		m, err := autorally.Read(args[0])
		if err != nil {
			return err
		}
		if err := atomicfile.Write(*path, m.Write); err != nil {
			return err
		}
		return printImport(out, *path, m)
	}
	root.AddCommand(cmd)
}

func printImport(out *output, path string, m *autorally.Import) error {
	r := importResult{Out: path, Translated: []string{}, Dropped: []string{}, Reasons: map[string]string{}}
	for _, l := range m.Translated {
		r.Translated = append(r.Translated, l.Name)
	}
	for _, l := range m.Dropped {
		r.Dropped, r.Reasons[l.Name] = append(r.Dropped, l.Name), l.Fate
	}
	return out.print(r, func(t *table) {
		for _, l := range m.Translated {
			t.row("translated", l.Name, l.Fate)
		}
		for _, l := range m.Dropped {
			t.row("dropped", l.Name, l.Fate)
		}
		t.row()
		t.row("wrote", path)
	})
}
