// 2x^3 + 3x^2 + 5x + 7, term by term. Horner's rule needs fewer products.
fun polynomial(ipt: W^1) -> W^1 {
  scr[0] = ipt[0] * ipt[0];
  scr[1] = scr[0] * ipt[0];
  scr[1] = scr[1] * 2;
  scr[0] = scr[0] * 3;
  opt[0] = ipt[0] * 5;
  opt[0] = opt[0] + scr[0];
  opt[0] = opt[0] + scr[1];
  opt[0] = opt[0] + 7
}
