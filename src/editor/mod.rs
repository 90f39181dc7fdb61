pub type Window = ();
