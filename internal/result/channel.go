package result

// Channel says what a segment's circuit channel rests on.
type Channel struct {
	Inputs    string  `json:"inputs"` // "assumed" or "fitted"
	Band      string  `json:"band"`
	Houses    string  `json:"houses"`
	NoiseDBuV float64 `json:"noise_dbuv"`
	NeedsDB   float64 `json:"needs_db"` // the SNR at which half of the link layer's usual frames are lost
	// FitErrorDB is the mean error on the links that the fit left out.
	FitErrorDB float64 `json:"fit_error_db,omitempty"`
	FitLinks   int     `json:"fit_links,omitempty"`
}

// Link is how a device stands on a circuit channel, at the typical noise and before any fault.
type Link struct {
	Phase  int    `json:"phase"`  // 0 if it is on all
	Master string `json:"master"` // the one that it has the best direct link with
	// CableM is the shortest way to that master. It is -1 if there is none.
	CableM    float64 `json:"cable_m"`
	SNRDownDB float64 `json:"snr_down_db"`
	SNRUpDB   float64 `json:"snr_up_db"`
	// MarginDB is what the weaker of those has to spare. RelayedMarginDB is that of the
	// weakest link in the best chain to any master, if every station were to relay.
	MarginDB        float64 `json:"margin_db"`
	RelayedMarginDB float64 `json:"relayed_margin_db"`
	// The SNRs that were measured, if any.
	MeasuredDownDB *float64 `json:"measured_down_db,omitempty"`
	MeasuredUpDB   *float64 `json:"measured_up_db,omitempty"`
}
