// Never halts, and no algebra predicts it: both the state and a branch depend on squares.
fun squares(ipt: W^1) -> W^2 {
  scr[0] = 1;
  whl scr[0] {
    opt[0] = opt[0] * opt[0];
    opt[1] = opt[1] + 1;
    opt[0] = opt[0] + opt[1];
    ife opt[0] { scr[1] = scr[1] + opt[0] } { scr[1] = 7 }
  }
}
