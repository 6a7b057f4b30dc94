package lidar

// mask tells whether NaN or 0 in one sector means open space. Drivers send those
// both for a beam with no return and for a sector that they crop.
type mask struct {
	works  bool    // it has given a return
	missed float64 // m driven since then, with a wall of the map in plain view
	masked bool    // it gives nothing where the map has a wall
	hides  bool    // its blank beams show nothing, in this scan
}

func (m *mask) observe(k *sector, lidar *rays, travel, reach float64) {
	const (
		plainView = 5  // m, beyond which real walls often give no return
		blackWall = 15 // m that a wall which gives none may be long
	)
	switch {
	case k.seen.alive:
		*m = mask{works: true}
	case !lidar.trusted:
		m.masked = m.masked && !lidar.located // under a wrong pose the walls were not there
	case k.seen.blank && !m.masked && lidar.meetsWall(k, min(plainView, reach/2)):
		m.missed += travel
		m.masked = !m.works || m.missed > blackWall
	}
	m.hides = m.masked
}

// spreadMasks extends each masked sector over its neighbours that have never given a return.
func (s *sectors) spreadMasks() {
	for _, step := range [...]int{1, sectorCount - 1} {
		spreading, at := false, 0
		for range 2 * sectorCount {
			k := &s.all[at]
			spreading = k.mask.masked || spreading && k.seen.blank && !k.mask.works
			k.mask.hides, at = k.mask.hides || spreading, (at+step)%sectorCount
		}
	}
}
