package params

// ApplyText is ApplyFile, offline, for the text of a shipped profile.
func (v *Values) ApplyText(text string) error {
	_, err := v.load(text, "", Offline)
	return err
}
