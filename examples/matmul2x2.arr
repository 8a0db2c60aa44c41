// C = AB in eight products. ipt is A and then B, opt is C, all row by row.
fun schoolbook(ipt: W^8) -> W^4 {
  opt[0] = ipt[0] * ipt[4];  scr[0] = ipt[1] * ipt[6];  opt[0] = opt[0] + scr[0];
  opt[1] = ipt[0] * ipt[5];  scr[0] = ipt[1] * ipt[7];  opt[1] = opt[1] + scr[0];
  opt[2] = ipt[2] * ipt[4];  scr[0] = ipt[3] * ipt[6];  opt[2] = opt[2] + scr[0];
  opt[3] = ipt[2] * ipt[5];  scr[0] = ipt[3] * ipt[7];  opt[3] = opt[3] + scr[0]
}
