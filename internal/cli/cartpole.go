package cli

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/lab/cartpole"
	"dmdmpc/internal/lab/sweep"
)

const maxEpisodes = 10_000

type cartpoleResult struct {
	EpisodeCosts []float64 `json:"episode_costs"`
	Balanced     int       `json:"balanced"`
	episodes     []cartpole.Episode
	firstSeed    int
}

func init() {
	cmd := &cobra.Command{
		Use:   "cartpole",
		Short: "Swing up and balance the paper's cartpole",
		Long:  "Swing up and balance the paper's cartpole, with a model that is noisy and biased." + cartpoleHelp(),
		Args:  cobra.NoArgs,
	}
	settings, out, discrete := addSettings(cmd), addOutput(cmd), addDiscrete(cmd)
	episodes := cmd.Flags().Int("episodes", 10, "play `N` episodes of 10 s, with seeds that count up from the parameter seed")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *episodes < 1 || *episodes > maxEpisodes {
			return fmt.Errorf("--episodes=%d: want 1 to %d", *episodes, maxEpisodes)
		}
		v, err := cartpoleValues(settings, *discrete)
		if err != nil {
			return err
		}
		result, err := playEpisodes(cmd.Context(), v, *discrete, *episodes, out)
		if err != nil {
			return err
		}
		return out.print(result, result.table)
	}
	root.AddCommand(cmd)
}

func addDiscrete(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("discrete", false, "let the cartpole choose among -10, 0 and 10 N, instead of any force within 25 N")
}

func cartpoleHelp() string {
	var b strings.Builder
	for i, title := range []string{"Its parameters and their defaults:", "With --discrete:"} {
		defaults := cartpole.Defaults(i == 1)
		fmt.Fprintf(&b, "\n\n%s", title)
		for _, p := range params.Table() {
			if cartpole.Uses(p.Name, i == 1) {
				fmt.Fprintf(&b, "\n  %s = %s", p.Name, p.Get(&defaults))
			}
		}
	}
	return b.String()
}

func cartpoleValues(s *settings, discrete bool) (params.Values, error) {
	v := cartpole.Defaults(discrete)
	s.holdNoEffect = true // their conditions are the car's
	if err := s.apply(&v); err != nil {
		return v, err
	}
	return v, cartpole.Check(v, discrete)
}

func playEpisodes(ctx context.Context, v params.Values, discrete bool, n int, out *output) (cartpoleResult, error) {
	bar := out.progress(int64(n), "episodes")
	defer bar.Close()
	r := cartpoleResult{episodes: make([]cartpole.Episode, n), firstSeed: v.Seed}
	err := sweep.Each(ctx, n, cmp.Or(v.Threads, runtime.GOMAXPROCS(0)), func(ctx context.Context, i int) (err error) {
		own := v
		own.Seed += i
		r.episodes[i], err = cartpole.Run(ctx, own, discrete)
		_ = bar.Add(1)
		return err
	})
	for _, episode := range r.episodes {
		r.EpisodeCosts = append(r.EpisodeCosts, episode.Cost)
		if episode.Balanced {
			r.Balanced++
		}
	}
	return r, err
}

func (r cartpoleResult) table(t *table) {
	t.row("seed", "cost", "ends balanced")
	for i, episode := range r.episodes {
		t.row(fmt.Sprint(r.firstSeed+i), fmt.Sprintf("%.0f", episode.Cost), map[bool]string{true: "yes", false: "no"}[episode.Balanced])
	}
	t.row()
	t.rowf("balanced", "%d of %d", r.Balanced, len(r.episodes))
}
