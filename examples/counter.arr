// Counts until the word wraps round to zero. Run it with --decide.
fun counter(ipt: W^1) -> W^1 {
  opt[0] = 1;
  whl opt[0] { opt[0] = opt[0] + 1 }
}
